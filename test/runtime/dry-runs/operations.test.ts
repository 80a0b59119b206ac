import { TestClock } from 'busybird/testing';
import { expect, test } from 'vitest';
import { busybird } from '../../support/command.ts';
import { write } from '../../support/folder.ts';
import { startRouter } from '../../support/router.ts';
import { rss } from '../../support/site.ts';

const drop = (word) => ({ type: 'drop', when: `text.contains("${word}")` });
const home = (...filters) => ({ timelines: { home: { filters } }, outputs: { api: { type: 'web-api' } } });
const add = (router, ...texts) =>
  router.post(
    '/timelines/home/statuses.json',
    texts.map((text) => ({ text })),
  );
const refilter = async (router, body = {}) => (await router.post('/timelines/home/refilter.json', body)).body;
const figures = ({ rules }) => rules.map(({ saw, acted }) => [saw, acted]);

test('a preview in a running router has totals of its own, and counts nothing', async () => {
  const inputs = { blog: { type: 'rss', url: 'blog.xml', to: 'home' } };
  const config = { ...home(drop('ad'), drop('never'), { type: 'hold', for: '1h' }), inputs };
  const router = await startRouter(config, { files: { 'blog.xml': rss(['an ad', 'news']) } });
  await router.runtime.router.poll('blog');
  write(router.folder, { 'blog.xml': rss(['more', 'an ad', 'news']) });
  expect(figures((await router.post('/preview.json')).body)).toEqual([
    [3, 1],
    [2, 0],
    [2, 2],
  ]);
  expect(figures((await router.get('/rules.json')).body)).toEqual([
    [2, 1],
    [1, 0],
    [1, 1],
  ]);

  const [preview, remote, rules] = await Promise.all(
    [['preview'], ['preview', '--server', router.url], ['rules']].map((args) => busybird(router.folder, args)),
  );
  for (const { stdout } of [preview, remote])
    expect(stdout).toMatch(/^ID +RULE.*\n\w{8} +drop +drop +timeline home +\d+ +3 +1\n/);
  expect(rules.stdout).toContain('1 of 3 rules did not act');
});

test('refilter tries a draft on the statuses and drops that match, and restores nothing', async () => {
  const first = await startRouter(home(drop('ad')));
  await add(first, 'red ad', 'blue ad', 'red news', 'blue news');
  write(first.folder, { 'draft.yaml': home(drop('news')) });
  const { stdout } = await busybird(first.folder, ['refilter', 'home', '-c', 'draft.yaml', '--query', 'red']);
  expect(stdout.match(/^(kept|dropped) .*/gm)?.sort()).toEqual(['dropped  red news', 'kept     red ad']);
  await first.stop();

  const router = await startRouter(home(drop('news')), { folder: first.folder });
  const before = (await router.get('/rules.json')).body;
  expect((await refilter(router, { q: 'blue', apply: true })).differences).toHaveLength(2);
  expect(await router.texts()).toEqual(['red news']);
  expect((await router.get('/rules.json')).body).toEqual(before);
  expect((await refilter(router, { q: 'is:odd' })).error).toContain('is:unread');
});

test('with the same rules, what their memory dropped is dropped again', async () => {
  const clock = new TestClock();
  const router = await startRouter(
    home({ type: 'dedupe', by: 'text' }, { type: 'throttle', rate: '1/h', action: 'drop' }),
    { clock },
  );
  await add(router, 'one', 'one', 'two');
  await clock.advance(2 * 3_600_000);
  await add(router, 'three', 'one');
  expect(await refilter(router)).toMatchObject({ differences: [], unchanged: 2 });
});

test('the age of a held status includes its wait only after the hold, however often it is refiltered', async () => {
  const clock = new TestClock();
  const isOld = 'age > duration("30m")';
  const router = await startRouter(
    home({ type: 'drop', when: isOld }, { type: 'hold', for: '1h' }, { type: 'level', add: 1, when: isOld }),
    { clock },
  );
  await add(router, 'waits');
  await clock.advance(3_600_000);
  await router.runtime.router.releaseHeld();
  expect(await router.statuses()).toMatchObject([{ busybird: { level: 1 } }]);
  expect(await refilter(router, { apply: true })).toMatchObject({ differences: [], unchanged: 1 });
  expect(await refilter(router)).toMatchObject({ differences: [], unchanged: 1 });
});

test('rules on either side of a hold meet each status at its own time, even once the hold is renamed', async () => {
  const clock = new TestClock();
  const rules = (name) =>
    home(
      { type: 'dedupe', by: 'text', within: '1h' },
      { type: 'throttle', rate: '1/h', action: 'drop' },
      { type: 'hold', name, for: '1d', when: '!has(status.urgent)' },
      { type: 'drop', when: '!has(status.urgent) && age < duration("1h")' },
    );
  const router = await startRouter(rules('nap'), { clock });
  for (const status of [{ text: 'ping' }, { text: 'ping' }, { text: 'pong' }, { text: 'pong', urgent: true }]) {
    await router.post('/timelines/home/statuses.json', status);
    await clock.advance(3 * 3_600_000);
  }
  await router.runtime.router.releaseHeld();
  expect(await refilter(router)).toMatchObject({ differences: [], unchanged: 4 });

  write(router.folder, { 'busybird.yaml': rules('rest') });
  await router.runtime.reload();
  expect(await refilter(router)).toMatchObject({ differences: [], unchanged: 4 });
});

test('the duplicate of a status that was held is dropped again, above the hold or below it', async () => {
  const clock = new TestClock();
  const dedupe = (word) => ({ type: 'dedupe', by: 'text', when: `text == "${word}"` });
  const router = await startRouter(home(dedupe('above'), { type: 'hold', for: '1d' }, dedupe('below')), { clock });
  for (let round = 0; round < 2; round++) {
    await add(router, 'above', 'below');
    await clock.advance(3_600_000);
  }
  await router.runtime.router.releaseHeld();
  expect(await refilter(router)).toMatchObject({ differences: [], unchanged: 2 });
});
