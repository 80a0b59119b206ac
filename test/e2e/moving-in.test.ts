import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { strFromU8, strToU8, unzipSync, zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { busybird } from '../support/command.ts';
import { folderWith } from '../support/folder.ts';
import { minifluxEntry, startMiniflux } from '../support/miniflux.ts';
import { blocksOf, shellIn } from '../support/page.ts';
import { rss, startSite } from '../support/site.ts';

const FIXTURES = 'test/fixtures/move-in';
const KEY = { MINIFLUX_KEY: 'the-api-key' };
const DATE = 'Mon, 04 Mar 2024 10:00:00 GMT';
const recipe = (name: string) => BLOCKS.find(({ heading }) => heading === name)?.code ?? 'false';
const BLOCKS = blocksOf('docs/moving-in.md');

function homeWith(files = {}, variables = {}) {
  const folder = folderWith({ 'busybird.yaml': 'timelines:\n  home:\n', ...files });
  const shell = shellIn(folder, { ...KEY, ...variables });
  const statuses = async () =>
    (await shell('busybird export jsonl home'))
      .split('\n')
      .filter(Boolean)
      .map((line) => JSON.parse(line))
      .map(({ status: { text, tags = [], busybird, content_html }, feed }) => ({
        text,
        link: busybird.status_permalink,
        feed: feed.title,
        folder: feed.folders[0],
        read: Boolean(busybird.acked_at),
        starred: Boolean(busybird.starred),
        edited: Boolean(busybird.edited_at),
        tags,
        content_html,
      }));
  return { folder, shell, statuses, config: () => readFileSync(join(folder, 'busybird.yaml'), 'utf8') };
}

/** The export of a real FreshRSS, and the site that it followed, at a free port. */
async function realExport() {
  const pages = new Map<string, string>();
  const site = await startSite(({ url = '' }) => pages.get(url.slice(1)) ?? '');
  const moved = (text: string) => text.replace(/http:\\?\/\\?\/127\.0\.0\.1:47801/g, site.url);
  const read = (name: string) => moved(readFileSync(join(FIXTURES, name), 'utf8'));
  for (const name of readdirSync(join(FIXTURES, 'site'))) pages.set(name, read(`site/${name}`));
  const files = Object.entries(unzipSync(readFileSync(join(FIXTURES, 'export.zip')))).map(
    ([name, bytes]) => [name, strToU8(moved(strFromU8(bytes)))] as const,
  );
  const opml = files.find(([name]) => name.endsWith('.xml'))?.[1];
  const edit = (name: string, from: string, to: string) => pages.set(name, pages.get(name)?.replace(from, to) ?? '');
  return { site, edit, opml, zip: zipSync(Object.fromEntries(files)), expected: JSON.parse(read('expected.json')) };
}

const byLink = (list: { link: string }[]) => list.toSorted((a, b) => a.link.localeCompare(b.link));

test('a FreshRSS export comes over whole, and polls then bring only what is new', async () => {
  const { site, edit, zip, expected } = await realExport();
  const { folder, shell, statuses, config } = homeWith({ 'export.zip': zip });
  expect(await shell('busybird import freshrss export.zip --dry-run')).toMatch(/would add 4 feeds.*found 24 entries/s);
  expect(readdirSync(folder).filter((name) => !name.startsWith('.'))).toEqual(['busybird.yaml', 'export.zip']);

  expect(await shell(recipe('From FreshRSS'))).toContain('imported 24 entries\n');
  const written = config();
  expect(written).toContain(`- { url: ${site.url}/bread.xml, title: Slow Bread, tags: [ Kitchen ] }\n`);
  expect(written).not.toContain('member=');
  const secrets = readdirSync(join(folder, 'secrets'));
  expect(secrets.map((name) => statSync(join(folder, 'secrets', name)).mode & 0o777)).toEqual([0o600]);

  const horoscope = `<entry><id>urn:kernel:6</id><title>Your Horoscope</title><link href="/kernel-6.html"/></entry>`;
  edit('kernel.xml', '<entry>', `${horoscope}<entry>`);
  edit('bread.xml', '<item>', `<item><title>Oats</title><link>${site.url}/bread-6.html</link></item><item>`);
  await shell('busybird poll');
  const news = [
    { text: 'Your Horoscope', link: `${site.url}/kernel-6.html`, read: true },
    { text: 'Oats', link: `${site.url}/bread-6.html`, read: false },
  ];
  const polled = await statuses();
  expect(byLink(polled)).toMatchObject(byLink([...expected, ...news]));
  expect(polled.filter(({ edited }) => edited)).toEqual([]);
  expect(site.requests.find(({ url }) => url === '/gazette.xml')?.headers.cookie).toBe('member=made-up');

  // An entry that was not listed at the first poll comes back, and a labelled one is edited.
  const returning = `<guid>bread-0</guid><title>Flour &amp; water</title><link>${site.url}/bread-0.html</link>`;
  edit('bread.xml', '</channel>', `<item>${returning}</item></channel>`);
  edit('bread.xml', 'Summary 2 of bread.', 'Summary 2 of bread, mended.');
  expect(await shell(`busybird poll\n${recipe('From FreshRSS')}`)).toContain('imported 0 entries; 24 already there');
  const later = await statuses();
  expect(byLink(later)).toMatchObject(byLink([...expected, ...news]));
  expect(later.filter(({ edited }) => edited)).toMatchObject([{ text: 'Rye, at last', tags: ['Kitchen', 'To cook'] }]);
  expect(config()).toBe(written);
});

test('import opml translates XPath, and a later import marks what has been polled', async () => {
  const { opml, zip, expected } = await realExport();
  const { shell, statuses } = homeWith({ 'feeds.opml': opml, 'export.zip': zip });
  expect(await shell('busybird import opml feeds.opml')).toContain(
    'added 4 feeds as inputs "feeds", "council-notices"',
  );
  const output = await shell('busybird poll; busybird import freshrss export.zip; busybird poll');
  expect(output).toContain('imported 8 entries; 16 already there');
  expect(byLink(await statuses())).toMatchObject(byLink(expected));
});

test('an export that is cut off changes nothing', async () => {
  const { folder, config } = homeWith({ 'export.zip': readFileSync(join(FIXTURES, 'export.zip')).subarray(0, 3000) });
  const { code, stderr } = await busybird(folder, ['import', 'freshrss', 'export.zip']);
  expect([code, stderr, config()]).toEqual([1, expect.stringContaining('cut off'), 'timelines:\n  home:\n']);
});

test('a Miniflux account comes over with its rules and logins, after a run that failed halfway', async () => {
  const item = (guid: string, more = {}) => ({ guid, title: guid, pubDate: DATE, ...more });
  const site = await startSite(({ url, headers }, response) => {
    if (url === '/paid.xml' && headers.authorization !== `Basic ${btoa('ann:s3cret ${x}')}`)
      return void response.writeHead(401).end();
    if (url === '/paid.xml')
      return rss([item('[Ad] Rust 2'), item('Go 2'), item('Rust', { description: '<b class="ad">x</b>' })]);
    return rss([
      item('https://example.org/?p=1', {
        title: 'Cleaned',
        link: 'https://example.org/1?id=1',
        description: 'A summary',
      }),
      { title: 'No guid', link: 'https://example.org/2?utm_source=rss' },
      { title: 'Today it rains', link: 'https://example.org/today', pubDate: 'Tue, 05 Mar 2024 10:00:00 GMT' },
      item('Sponsored: socks'),
    ]);
  });
  const picture = `https://old.example.org/proxy/c2ln=/${btoa('https://example.org/a.png')}`;
  const account = {
    me: {
      block_filter_entry_rules:
        'EntryTitle=(?i)\\bsponsored\\b\nEntryDate=future\nEntryTag=News\nEntryDate=max-age:36500d',
    },
    feeds: [
      {
        id: 1,
        feed_url: `${site.url}/plain.xml`,
        title: 'Plain',
        category: { title: 'News' },
        cookie: 'session=c00kie',
      },
      {
        id: 2,
        feed_url: `${site.url}/paid.xml`,
        title: 'Paid',
        username: 'ann',
        password: 's3cret ${x}',
        keeplist_rules: 'Rust',
        block_filter_entry_rules: 'EntryContent=class="ad"',
        rewrite_rules: 'nl2br,replace_title("^\\\\[(\\\\w+)\\\\] "|"${1}: ")',
      },
      { id: 3, feed_url: `${site.url}/off.xml`, title: 'Off', disabled: true },
      {
        id: 4,
        feed_url: `${site.url}/off-2.xml`,
        title: 'Off too',
        disabled: true,
        crawler: true,
        scraper_rules: 'main',
      },
    ],
    entries: [
      minifluxEntry(1, 'https://example.org/?p=1', {
        title: 'Cleaned',
        url: 'https://mirror.example.org/1',
        content: `<p>The whole article</p><img src="${picture}">`,
        starred: true,
      }),
      minifluxEntry(2, 'https://example.org/2?utm_source=rss', { title: 'No guid', url: 'https://example.org/2' }),
      minifluxEntry(3, 'https://example.org/today', { title: 'Sun at last', url: 'https://example.org/today' }),
      ...Array.from({ length: 600 }, (_, index) => minifluxEntry(10 + index, `old ${index}`, { feed_id: 3 })),
    ],
    failAfter: 400,
  };
  const miniflux = await startMiniflux(account);
  const { folder, shell, statuses, config } = homeWith({}, { MINIFLUX_URL: miniflux.url });
  const refused = await busybird(folder, ['import', 'miniflux', miniflux.url], { MINIFLUX_KEY: 'another-key' });
  expect(refused.stderr).toContain('Miniflux refuses the key');
  await expect(shell(recipe('From Miniflux'))).rejects.toThrow('cannot read /v1/entries');
  account.failAfter = Infinity;
  expect(await shell(recipe('From Miniflux'))).toMatch(
    /imported 103 entries; 500 already there.*not brought:.*EntryDate=future.*Paid: the rewrite rule nl2br/s,
  );
  const written = config();
  expect(written).not.toMatch(/s3cret|c00kie/);

  await shell(`busybird poll\n${recipe('From Miniflux')}`);
  const all = await statuses();
  expect(all.filter(({ feed }) => feed === 'Off')).toHaveLength(600);
  expect(all.filter(({ feed }) => feed !== 'Off').sort((a, b) => a.text.localeCompare(b.text))).toMatchObject([
    { text: 'Ad: Rust 2', read: false },
    {
      text: 'Cleaned',
      read: true,
      starred: true,
      content_html: expect.stringContaining('"https://example.org/a.png"'),
    },
    { text: 'No guid', read: true, edited: false },
    { text: 'Sun at last', read: true },
    { text: 'Today it rains', read: false },
  ]);
  expect(site.requests.map(({ url }) => url).sort()).toEqual(['/paid.xml', '/plain.xml']);
  expect(config()).toBe(written);
});
