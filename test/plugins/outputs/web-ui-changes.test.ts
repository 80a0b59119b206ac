import { expect, test } from 'vitest';
import { wordDiff } from '../../../plugins/outputs/web-ui/word-diff.ts';
import { follow } from '../../support/feed.ts';

const OUTPUTS = { outputs: { reader: { type: 'web-ui' }, api: { type: 'web-api' } } };
const POST = {
  guid: 'bridge',
  title: 'Bridge to close on Monday',
  link: 'https://a.test/bridge',
  pubDate: 'Mon, 04 Mar 2019 10:00:00 GMT',
  description: '<p>The old bridge needs new planks, says the council.</p>',
};
const numbered = (prefix, count) => Array.from({ length: count }, (_, index) => `${prefix}${index}`).join(' ');
const diff = async (before, after) => (await wordDiff(before, after)).text.trim();

test.each([
  ['a word', 'the red fox', 'the brown fox', 'the <del>red</del> <ins>brown</ins> fox'],
  ['words at the end', 'the fox', 'the fox ran off', 'the fox <ins>ran off</ins>'],
  ['a text where there was none', '', 'a fox', '<ins>a fox</ins>'],
  ['a Cyrillic word', 'старый мост', 'новый мост', '<del>старый</del> <ins>новый</ins> мост'],
  ['Japanese, by character', '明日は雨です。', '明日は雪です。', '明日は<del>雨</del><ins>雪</ins>です。'],
  ['markup, as text', '<b> & a', '<b> & <i>', '&lt;b&gt; &amp; <del>a</del> <ins>&lt;i&gt;</ins>'],
])('a diff shows %s', async (_, before, after, expected) => {
  expect(await diff(before, after)).toBe(expected);
});

test('a diff leaves out what is far from a change', async () => {
  const text = numbered('w', 1000);
  expect(await diff(text, text.replace('w500', 'x'))).toMatch(/^… w488 .* <del>w500<\/del> <ins>x<\/ins> .* w512 …$/);
});

test('a diff of huge texts that share nothing shows the start of each, and says so', async () => {
  const shown = await diff(numbered('a', 300_000), numbered('b', 300_000));
  expect(shown).toMatch(/^<del>a0 a1 [^<]*<\/del> <ins>b0 b1 [^<]*<\/ins> <i>\(Only the first 50,000 characters/);
  expect(shown.length).toBeLessThan(101_000);
});

test('an edited status is marked, and each edit is shown against the version before it', async () => {
  const { get, list, statuses } = await follow([POST], OUTPUTS);
  expect((await get('/timelines/home/')).text).not.toMatch(/edited|Changes/);
  const second = {
    ...POST,
    title: 'Bridge to close on Tuesday',
    description: POST.description.replace('new', '&lt;oak&gt;'),
  };
  const third = { ...second, link: 'https://a.test/planks' };
  for (const version of [second, third]) await list([version]);

  expect((await get('/timelines/home/')).text).toMatch(/class="edited"[\s\S]*>Changes</);
  const [{ id }] = await statuses();
  const { body } = await get(`/ui/changes?${new URLSearchParams({ timeline: 'home', id: JSON.stringify(id) })}`);
  const edits = body.html.split('<li>').slice(1);
  expect(edits.map((edit) => edit.match(/<(dt|del|ins)>.*?<\/\1>/g).join(''))).toEqual([
    '<dt>Link</dt><del>https://a.test/bridge</del><ins>https://a.test/planks</ins>',
    '<dt>Title</dt><del>Monday</del><ins>Tuesday</ins><dt>Content</dt><del>new</del><ins>&lt;oak&gt;</ins>',
  ]);
});

test.each([
  ['replaced by an edit', 'update', { title: 'Bridge to close on Tuesday' }, 'Monday'],
  ['an edit that was ignored', 'ignore', { title: 'Bridge to close on Tuesday' }, 'Tuesday'],
  ['taken for a repeat', 'update', { guid: 'another' }, 'Monday'],
])('the drops page finds and restores what is "%s"', async (label, on_change, change, word) => {
  const { get, post, list, texts } = await follow([POST], OUTPUTS, { on_change });
  await list([{ ...POST, ...change }]);
  const before = await texts();

  const { text } = await get(`/ui/drops?q=${word}`);
  expect(text).toContain(label);
  const [, body] = /data-route="restore"\s+data-body="(.*?)"/.exec(text);
  expect((await post('/ui/restore', JSON.parse(body.replaceAll('&quot;', '"')))).body.result).toBe(1);
  expect((await texts()).sort()).toEqual([...before, `Bridge to close on ${word}`].sort());
});

test('the drops page keeps the earlier versions of a hidden timeline to itself', async () => {
  const { get, list } = await follow([POST], { ...OUTPUTS, timelines: { home: { settings: { hidden: true } } } });
  await list([{ ...POST, title: 'Bridge to close on Tuesday' }]);
  expect((await get('/ui/drops?q=Monday')).text).not.toContain('Bridge');
});

test('the Web API gives an earlier version whole, and restores it', async () => {
  const { get, post, list, texts } = await follow([POST], OUTPUTS);
  await list([{ ...POST, title: 'Bridge to close on Tuesday' }]);

  const { results } = (await get('/why.json?q=bridge')).body;
  expect(results).toMatchObject([
    { outcome: 'kept', status: { busybird: { edited_at: expect.any(String) } } },
    { outcome: 'replaced', kept: false, status: { text: POST.title, content_html: POST.description } },
  ]);
  expect((await post('/timelines/home/restore.json', { ids: [results[1].restore_id] })).body.count).toBe(1);
  expect((await texts()).sort()).toEqual([POST.title, 'Bridge to close on Tuesday']);
});

test('a feed’s page gives no share for stars that outnumber the entries that came', async () => {
  const { get, main, runtime } = await follow([POST], OUTPUTS);
  const [{ id }] = await runtime.router.getFeeds();
  const statuses = ['a', 'b'].map((text) => ({ id: text, text, busybird: { feed: id, starred: true } }));
  await main.timeline('home').add(statuses);
  expect(await runtime.router.getFeeds()).toMatchObject([{ came: 1, starred: 2 }]);
  expect((await get(`/ui/feeds/${id}`)).text.match(/\d+%(?=\))/g)).toEqual(['0%']);
});
