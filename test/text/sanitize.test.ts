import { sanitizeHtml } from 'busybird';
import { expect, test } from 'vitest';

test.each([
  ['<p style="x" onclick="x()" id="a">Hi<script>x()</script><iframe src="javascript:x()"></iframe></p>', '<p>Hi</p>'],
  [
    '<a href="java\nscript:x()">a</a><a href="/ack">b</a>',
    '<a rel="noopener noreferrer">a</a><a rel="noopener noreferrer">b</a>',
  ],
  [
    '<img src="https://a.org/a.png" onerror="x()"><img src="data:,x">',
    '<img src="https://a.org/a.png" loading="lazy" />',
  ],
  [`${'<div>'.repeat(100_000)}&lt;deep`, '<p>&lt;deep</p>'],
])('case %#', (html, clean) => {
  expect(sanitizeHtml(html)).toBe(clean);
});

const shown = (html) => sanitizeHtml(html).replace(/ (?:rel|loading)="[^"]*"/g, '');
const image = (attributes) => `<img src="https://a.org/a.png" ${attributes}>`;

test.each([
  ['a pixel by its style', image('style="width:1px !important;height:1px"'), ''],
  ['a counter without a size', '<img src="https://a.list-manage.com/track/open.php?u=1">', ''],
  [
    'no pixel, as its style has a size',
    image('width="0" height="0" style="width:100%;height:auto"'),
    '<img src="https://a.org/a.png" width="0" height="0" />',
  ],
  ['an emoji', image('class="emoji" alt="👍🏽"'), '👍🏽'],
  [
    'a custom emoji',
    image('class="emojione" alt=":cat:"'),
    '<img src="https://a.org/a.png" alt=":cat:" width="20" height="20" />',
  ],
  ['a photo that an emoji describes', image('alt="🎉"'), '<img src="https://a.org/a.png" alt="🎉" />'],
  [
    'addresses',
    '(www.a.org/x) setup.py <code>https://a.org</code>',
    '(<a href="http://www.a.org/x">www.a.org/x</a>) setup.py <code>https://a.org</code>',
  ],
  [
    'an address among Japanese',
    '詳細はhttps://a.org/xを参照',
    '詳細は<a href="https://a.org/x">https://a.org/x</a>を参照',
  ],
  [
    'a style sheet',
    '<style><!-- div > .a, #b {display:none} --></style><div><p class="a">x</p><p id="b">x</p>y</div>',
    '<div>y</div>',
  ],
  ['a rule for phones', '<style>@media (max-width:600px){.a{display:none}}</style><p class="a">y</p>', '<p>y</p>'],
  ['a stronger rule', '<style>p.a{display:block} .a{display:none}</style><p class="a">y</p>', '<p>y</p>'],
  [
    'a rule for wide screens',
    '<style>.a{display:none} @media screen and (min-width:40em){.a{display:block}}</style><p class="a">y</p>',
    '<p>y</p>',
  ],
  ['the direction of the page', '<style>body{direction:rtl;opacity:0}</style><body>y</body>', '<div dir="rtl">y</div>'],
  ['tiny text', '<p style="font-size:1px">x<b style="font-size:12px">y</b></p>', '<p><b>y</b></p>'],
  ['transparent text', '<p style="opacity:0">x</p><p style="opacity:0;transform:scale(2)">y</p>', '<p>y</p>'],
  ['a flat box', '<p style="height:0;overflow:hidden">x</p><p style="height:0">y</p>', '<p>y</p>'],
  [
    'columns and spacers',
    '<table width="600"><tr><td>a</td><td>&nbsp;</td><td>b</td></tr></table>',
    '<div><div><div>a</div><div>b</div></div></div>',
  ],
])('%s', (_, html, clean) => {
  expect(shown(html)).toBe(clean);
});

test.each([
  ['<tr><td>Rope</td><td>$12.50</td></tr><tr><td>Total</td><td>EUR 1,200</td></tr>', ' role="presentation"'],
  ['<tr><td>Dover</td><td>4.2 m</td></tr>', ' role="presentation"'],
  ['<tr><th>Port</th></tr><tr><td>Dover</td></tr>', ''],
  ['<tr><td>Dover</td><td>open</td></tr><tr><td>Calais</td><td>shut</td></tr>', ' width="100%"'],
])('a table of data stays, inside a layout too: %s', (rows, attributes) => {
  const html = shown(`<table role="presentation"><tr><td><table${attributes}>${rows}</table></td></tr></table>`);
  expect(html).toBe(`<div><div><div><table>${rows}</table></div></div></div>`);
  expect(shown(html)).toBe(html);
});

test('rows of figures among the rows of a layout stay together', () => {
  const story = 'Word '.repeat(40);
  const figures = '<tr><td>Rope</td><td>12</td></tr><tr><td>Tar</td><td>3</td></tr>';
  const [row, block] = [`<tr><td>${story}</td></tr>`, `<div><div>${story}</div></div>`];
  expect(shown(`<table role="presentation">${row}${figures}${row}</table>`)).toBe(
    `<div>${block}<table>${figures}</table>${block}</div>`,
  );
});
