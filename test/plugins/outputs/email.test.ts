import { expect, test } from 'vitest';
import { until } from '../../support/command.ts';
import { startRouter } from '../../support/router.ts';
import { startSmtpServer } from './smtp-server.ts';

async function setUp(options: object = {}) {
  const { mails, output } = await startSmtpServer();
  const { main } = await startRouter({ timelines: { home: null }, outputs: { mail: { ...output, ...options } } });
  return { mails, home: main.timeline('home') };
}

const entry = (feed: string, text: string, level: number, more: object = {}) => ({
  text,
  user: { screen_name: feed },
  busybird: { level, status_permalink: `https://example.org/${text}` },
  ...more,
});
const linksIn = (html: unknown) =>
  Array.from(String(html).matchAll(/<a href="(.*?)">(.*?)</g), (match) => match.slice(1));

test('a mail has text and sanitised HTML, and a title cannot add a header', async () => {
  const { mails, home } = await setUp();
  await home.add({
    text: '<b>Café</b>\r\nBcc: x@example.org',
    content_html: '<p onclick="x()">Hello<script>x()</script></p>',
    busybird: { status_permalink: 'https://example.org/a' },
  });
  const mail = await until(() => mails[0]);
  expect([mail.subject, mail.bcc]).toEqual(['<b>Café</b> Bcc: x@example.org', undefined]);
  expect(mail.text).toMatch(/https:\/\/example.org\/a\s+Hello/);
  expect(mail.html).toMatch(/&lt;b&gt;Café.*<p>Hello<\/p>/s);
});

test('a digest is one mail', async () => {
  const { mails, home } = await setUp({ digest: '100ms' });
  await home.add([{ text: 'one' }, { text: 'two' }]);
  expect(await until(() => mails[0])).toMatchObject({
    subject: '2 new statuses',
    text: expect.stringMatching(/one\s+two/),
  });
});

test('a digest is grouped by feed, highest level first, with links and excerpts', async () => {
  const { mails, home } = await setUp({ digest: '100ms' });
  await home.add([
    entry('Blog', 'low', 0, { content_html: `<p>1 &lt; 2</p><p>${'x'.repeat(400)}</p>` }),
    { text: 'note' },
    entry('<News>', 'high', 3, { author: 'Ann' }),
    entry('Blog', 'middle', 1),
  ]);
  const { text, html } = await until(() => mails[0]);
  expect(text?.trim().split('\n\n')).toEqual([
    '== <News> ==',
    'high\nhttps://example.org/high\nAnn',
    '== Blog ==',
    'middle\nhttps://example.org/middle',
    `low\nhttps://example.org/low\n1 < 2 ${'x'.repeat(293)}…`,
    '== Other ==',
    'note',
  ]);
  expect(html).toMatch(/>&lt;News&gt;<\/h2>.*high.*>Blog<\/h2>.*middle.*low.*>1 &lt; 2 x{293}…<.*>Other<\/h2>.*note/s);
  expect(linksIn(html)).toEqual(['high', 'middle', 'low'].map((title) => [`https://example.org/${title}`, title]));
});

test.each([{}, { digest: '100ms' }])(
  'an episode links its enclosure, also from a title with no link: %j',
  async (options) => {
    const { mails, home } = await setUp(options);
    const url = 'https://example.org/1.mp3';
    const enclosures = [
      { url: 'https://example.org/cover.png', type: 'image/png' },
      { url: 'javascript:x()', type: 'audio/mpeg' },
      null,
      { url, type: 'audio/mpeg' },
    ];
    await home.add(entry('Show', 'paged', 0, { enclosures }));
    const paged = await until(() => mails[0]);
    expect(paged.text).toContain(`Listen: ${url}`);
    expect(linksIn(paged.html)).toEqual([
      ['https://example.org/paged', 'paged'],
      [url, 'Listen'],
    ]);

    await home.add({ text: 'bare', enclosures });
    const bare = await until(() => mails[1]);
    expect(bare.text?.trim()).toBe(`bare\n${url}`);
    expect(linksIn(bare.html)).toEqual([
      [url, 'bare'],
      [url, 'Listen'],
    ]);
  },
);

test.each([
  [
    { template: '{{ text }}/{{ count }}' },
    /^low\/2\n\n\nhigh\/2\s*$/,
    '<p dir="auto">low/2</p>\n<p dir="auto">high/2</p>',
  ],
  [{ html: '<b>{{ text }}</b>' }, /^== News ==/, '<b>low</b>\n<b>high</b>'],
])(
  "the user's templates get each status in order of arrival, and nothing is added: %j",
  async (options, text, html) => {
    const { mails, home } = await setUp({ digest: '100ms', subject: '{{ text }}', ...options });
    await home.add([
      entry('Blog', 'low', 0, { enclosures: [{ url: 'https://example.org/1.mp3' }] }),
      entry('News', 'high', 3),
    ]);
    const mail = await until(() => mails[0]);
    expect([mail.subject, mail.text, String(mail.html).trim()]).toEqual(['low', expect.stringMatching(text), html]);
  },
);
