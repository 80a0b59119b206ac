import { readFileSync } from 'node:fs';
import { articleOf, parseFeed } from 'busybird';
import { describe, expect, test } from 'vitest';
import { readMail } from '../../plugins/inputs/imap/mail.ts';
import { factsOf } from '../../src/feed/facts.ts';
import { readJson } from '../../src/http/client/json-body.ts';

const fixture = (name) => readFileSync(new URL(`../fixtures/sites/${name}`, import.meta.url));
const entryOf = (bytes) => parseFeed(Buffer.from(bytes), { url: 'https://example.org/feed' }).statuses[0];
const itemOf = (fields) =>
  entryOf(
    `<rss xmlns:media="http://search.yahoo.com/mrss/"><channel><item><guid>1</guid>${fields}</item></channel></rss>`,
  );

async function mailOf(source) {
  const { value } = await readMail({ source, size: source.length, receivedAt: undefined }, Date.now()).next();
  return value.status;
}
const htmlMail = (html, charset = 'utf-8', encoding = 'utf8') =>
  mailOf(Buffer.from(`Subject: Tides\nContent-Type: text/html; charset=${charset}\n\n${html}`, encoding));

test.each(JSON.parse(fixture('feeds-and-mail.json')))('mended: $kind', async ({ file, expected }) => {
  const { contains = [], lacks = [], ...fields } = expected;
  const status = file.endsWith('.eml') ? await mailOf(fixture(file)) : entryOf(fixture(file));
  const { title, link, time, html, files, thumbnail } = articleOf(status);
  const shown = [title, html, ...files.map(({ url }) => `enclosure: ${url}`), thumbnail].join('\n');
  expect({ text: title, link, created_at: new Date(time).toJSON().replace('.000', '') }).toMatchObject(fields);
  for (const pattern of contains) expect(shown).toMatch(new RegExp(pattern));
  for (const pattern of lacks) expect(shown).not.toMatch(new RegExp(pattern));
});

test.each(Object.entries(JSON.parse(fixture('known-as.json'))))(
  '%s is known as before it was mended',
  (file, known) => {
    const status = entryOf(fixture(file));
    expect({ id: status.id, ...factsOf(status) }).toMatchObject(known);
  },
);

describe('feeds', () => {
  test.each([
    ['if i&lt;n and x=1 then stop', 'if i&lt;n and x=1 then stop'],
    ['&lt;p&gt;For $a&lt;b$ and k&lt;n, so&lt;/p&gt;', '<p>For $a&lt;b$ and k&lt;n, so</p>'],
    ['&lt;font size=2&gt;Small', '<font size=2>Small'],
  ])('a less-than sign in %s', (description, html) => {
    expect(itemOf(`<description>${description}</description>`).content_html).toBe(html);
  });

  const picture = (name, more = '') => `<media:content medium="image" url="https://a.org/${name}" ${more}/>`;
  test.each([
    ['sizes in a query', picture('a.jpg?w=140') + picture('a.jpg?w=700'), 0],
    ['sizes in a group', `<media:group>${picture('s.jpg')}${picture('l.jpg')}</media:group>`, 0],
    ['sizes by their widths', picture('s.jpg', 'width="140"') + picture('l.jpg', 'width="700"'), 0],
    [
      'one that the content has',
      `<description>&lt;img src="/a-30x20.jpg"&gt;</description>${picture('a.jpg')}${picture('b.jpg')}`,
      2,
    ],
    ['no content', picture('a.jpg') + picture('b.jpg'), 2],
  ])('attached pictures are shown once: %s', (_, fields, count) => {
    expect(itemOf(fields).content_html?.match(/<img/g) ?? []).toHaveLength(count);
  });
});

describe('mail', () => {
  const [web, other] = ['<a href="https://a.org/web">', '<a href="https://a.org/other">'];
  test.each([
    `${other}Shop</a> ${web}Click here</a> to view this email in your browser. ${other}Offers</a>`,
    `To unsubscribe click ${other}here</a>. Email not displaying correctly? ${web}Click here</a>.`,
    `${other}Our blog</a> View this email in your ${web}browser</a>`,
    `${other}Home</a> Si ce message ne s’affiche pas, ${web}cliquez ici</a>`,
    `${other}Home</a>${web}<img alt="View online" src="https://a.org/a.png"></a>`,
    `Can't see this email?<br>${web}Click here</a>`,
  ])('the web copy in %s', async (html) => {
    expect((await htmlMail(`<p>${html}</p>`)).busybird.status_permalink).toBe('https://a.org/web');
  });

  test('a neighbour is no web copy', async () => {
    const status = await htmlMail(`<p>${other}Jobs</a> | View in browser | ${other}Events</a></p>`);
    expect(status.busybird.status_permalink).toBeUndefined();
  });

  test.each([
    ['us-ascii', 'utf8'],
    ['utf-8', 'latin1'],
    ['iso-8859-1', 'latin1'],
  ])('text that is labelled %s and is %s', async (label, encoding) => {
    expect((await htmlMail('<p>La marée à côté</p>', label, encoding)).content_html).toBe('<p>La marée à côté</p>');
  });
});

test('JSON is read behind a guard', () => {
  expect(readJson(fixture('35-json-guard-prefix.json')).data).toHaveLength(1);
  for (const guard of [")]}'\n", 'while(1);', 'for (;;);', '{}&&', '])}while(1);</x>'])
    expect(readJson(Buffer.from(`${guard}[1]`))).toEqual([1]);
});
