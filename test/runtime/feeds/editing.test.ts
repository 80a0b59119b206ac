import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { busybird } from '../../support/command.ts';
import { write } from '../../support/folder.ts';
import { startRouter } from '../../support/router.ts';
import { rss, startSite } from '../../support/site.ts';

async function setUp(inputs: (url: string) => string | object, opml = '') {
  const site = await startSite(({ url }) => rss([`at ${url}`]));
  const given = inputs(site.url);
  const config =
    typeof given === 'string'
      ? `# mine\ntimelines:\n  home:\n  later:\ninputs:\n${given}\n# outputs\noutputs: {}\n`
      : { timelines: { home: {}, later: {} }, inputs: given };
  const { runtime, folder } = await startRouter(config, {
    env: { WHERE: 'b' },
    files: { 'a.opml': opml.replaceAll('SITE', site.url) },
  });
  const { router } = runtime;
  for (const input of new Set((await router.getFeeds()).map((feed) => feed.input))) await router.poll(input);
  return {
    router,
    site,
    folder,
    idOf: async (path) => (await router.getFeeds()).find(({ url }) => url.endsWith(path)).id,
    text: () => readFileSync(join(folder, 'busybird.yaml'), 'utf8'),
    feeds: async () =>
      (await router.getFeeds()).map(({ url, title, folders }) => `${url.slice(-1)} ${title} ${folders}`.trim()).sort(),
  };
}

const OPML =
  '<opml><body>\n<outline text="x">\n <outline xmlUrl="SITE/a"/>\n <outline xmlUrl="SITE/b"></outline>\n</outline></body></opml>';

const LAYOUTS = [
  [
    'inputs of their own',
    (url) =>
      `  a:\n    type: rss   # kept\n    url: ${url}/a\n    tags: x\n    to: home\n  b: { type: rss, url: "${url}/\${WHERE}", tags: [x], to: home }`,
  ],
  [
    'a list with shared tags',
    (url) =>
      `  a:\n    type: rss   # kept\n    tags: [x]\n    urls:\n    # first\n    - ${url}/a\n    - ${url}/\${WHERE}\n    to: home`,
  ],
  [
    'url and urls',
    (url) => `  a:\n    type: rss   # kept\n    url: ${url}/a\n    urls: ["${url}/b"]\n    tags: x\n    to: home`,
  ],
  ['an OPML file', () => '  a:\n    type: rss   # kept\n    opml: a.opml\n    to: home'],
  [
    'JSON',
    (url) => ({
      a: { type: 'rss', urls: ['a', 'b'].map((path) => ({ url: `${url}/${path}`, tags: ['x'] })), to: 'home' },
    }),
  ],
];

test.each(LAYOUTS)('a feed goes to another timeline, alone and with its memory, among %s', async (_, inputs) => {
  const { router, idOf, feeds, text } = await setUp(inputs, OPML);
  const [before, listed, id] = [text(), await feeds(), await idOf('/b')];
  await expect(router.call('edit_feed', { id, timeline: 'latr' })).rejects.toThrow('did you mean "later"');
  await router.call('edit_feed', { id, timeline: 'home' });
  expect(text()).toBe(before);
  const { feed } = await router.call('edit_feed', { id, timeline: 'later' });
  expect(feed).toMatchObject({ id, timelines: ['later'] });
  expect(await feeds()).toEqual(listed);
  expect((await router.getFeeds()).find((other) => other.id !== id).timelines).toEqual(['home']);
  expect((await router.pollFeed(id)).count).toBe(0);
  for (const kept of before.match(/# .*|\$\{WHERE\}/g) ?? []) expect(text()).toContain(kept);
});

test.each(LAYOUTS)('a feed is retitled, refiled and removed among %s', async (_, inputs) => {
  const { router, idOf, feeds, text } = await setUp(inputs, OPML);
  const [before, id] = [text(), await idOf('/a')];
  await router.editFeed(id, { title: '${HOME}: "a" #1' });
  expect(await feeds()).toEqual(['a ${HOME}: "a" #1 x', 'b Test feed x']);
  await router.editFeed(id, { folders: ['${file:a.opml}'] });
  expect(await feeds()).toEqual(['a ${HOME}: "a" #1 ${file:a.opml}', 'b Test feed x']);
  expect(await idOf('/a')).toBe(id);
  for (const kept of before.match(/# .*|\$\{WHERE\}/g) ?? []) expect(text()).toContain(kept);
  await router.removeFeed(id);
  expect(await feeds()).toEqual(['b Test feed x']);
  await router.removeFeed(await idOf('/b'));
  expect(await feeds()).toEqual([]);
});

test('a feed is added by its address, once, and by nothing but http', async () => {
  const { router, site, feeds } = await setUp(() => '');
  expect(await router.addFeed({ url: `${site.url}/a`, title: 'Mine', folders: ['f'] })).toMatchObject({
    input: 'mine',
    unacked: 1,
  });
  expect(await feeds()).toEqual(['a Mine f']);
  await expect(router.addFeed({ url: `${site.url}/a` })).rejects.toThrow('already');
  for (const url of ['file:///etc/hostname', './a.opml', '${HOME}'])
    await expect(router.addFeed({ url })).rejects.toThrow('http or https');
});

test('a change of token ends the streams that were opened with the old one', async () => {
  const config = (token) => ({
    server: { token, read_token: 'for-reading' },
    timelines: { home: {} },
    outputs: { api: { type: 'web-api' } },
  });
  const { get, folder, runtime, main } = await startRouter(config('old-token'));
  const wait = (token) =>
    get('/timelines/home/updates/unacked_counts.json?total=0', { authorization: `Bearer ${token}` }).then(
      ({ status }) => status,
      () => 'ended',
    );
  const waits = [wait('old-token'), wait('for-reading')];
  await get('/healthz');
  write(folder, { 'busybird.yaml': config('new-token') });
  await runtime.reload();
  await main.timeline('home').add({ text: 'a' });
  expect(await Promise.all(waits)).toEqual(['ended', 200]);
});

test.each([
  ['retitling', { title: 'New' }],
  ['refiling', { folders: ['y'] }],
  ['moving', { timeline: 'later' }],
  ['removing', undefined],
])('%s a feed keeps every comment', async (_, changes) => {
  const { router, idOf, text } = await setUp(
    (url) => `  # c1
  a: # c2
    type: rss
    url: ${url}/a # c3
    title: "Old # one" # c4
    tags: [x] # c5
    to: home # c6
  list:
    type: rss
    urls: # c7
      # c8
      - ${url}/b # c9
      - url: ${url}/c # c10
        title: Old # c11
      - ${url}/d
    to: home
  flow: { type: rss, # c12
    url: "${url}/e", to: home } # c13`,
  );
  for (const path of 'abce') {
    const id = await idOf(`/${path}`);
    await (changes ? router.editFeed(id, changes) : router.removeFeed(id));
  }
  expect(
    text()
      .match(/# c\d+/g)
      .sort(),
  ).toEqual(Array.from({ length: 13 }, (_, n) => `# c${n + 1}`).sort());
  if (changes?.title) expect(text()).toMatch(/title: "?New"? # c4/);
});

test('the reader and check warn of a title that a rule names in vain', async () => {
  const site = await startSite(() => rss(['one']));
  const filters = [{ type: 'level', add: 1, when: 'feed in ["Old", "Posted"]' }];
  const { runtime, folder, main, get, stop } = await startRouter({
    timelines: { home: { filters } },
    inputs: { a: { type: 'rss', url: site.url, title: 'Old', to: 'home' } },
    outputs: { ui: { type: 'web-ui' } },
  });
  const { router } = runtime;
  await router.poll('a');
  await main.timeline('home').add({ user: { screen_name: 'Posted' } });
  const [{ id }] = await router.getFeeds();
  expect((await get(`/ui/feeds/${id}`)).text).toMatch(/“Old”,\s+so it stops matching/);
  expect((await busybird(folder, ['check'])).stderr).toBe('');
  await router.editFeed(id, { title: 'New' });
  expect((await get(`/ui/feeds/${id}`)).text).toMatch(/“Old”,\s+which no feed has now/);
  await stop();
  expect((await busybird(folder, ['check'])).stderr).toMatch(/^warning: .*"Old", but no feed has that title\n$/);
});
