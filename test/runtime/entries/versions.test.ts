import { TestClock } from 'busybird/testing';
import { expect, test } from 'vitest';
import { busybird } from '../../support/command.ts';
import { follow } from '../../support/feed.ts';

const post = (more = {}) => ({
  guid: '1',
  link: 'http://a.test/1',
  title: 'Nurse',
  pubDate: '04 Mar 2019 10:00 GMT',
  ...more,
});

test('a replaced version is found by its words, and restored by the command, and later polls leave it so', async () => {
  const { list, statuses, folder } = await follow([post({ description: 'nights in Leeds' })]);
  await list([post({ description: 'days in York' })]);
  const [, id] = /busybird restore '?([^'\s]+)/.exec((await busybird(folder, ['why', 'Leeds'])).stdout);
  expect((await busybird(folder, ['restore', id])).stdout).toBe(`restored ${id} to home\n`);
  await list([post({ description: 'days in Hull' })]);
  expect((await statuses()).map(({ content_html }) => content_html).sort()).toEqual([
    'days in Hull',
    'nights in Leeds',
  ]);
  expect((await busybird(folder, ['restore', id])).code).toBe(1);
});

test('a repeat that is restored gets the later edits of its entry', async () => {
  const { list, texts, runtime } = await follow([post()]);
  await list([post({ guid: '2' })]);
  const repeat = (await runtime.router.why('http://a.test/1')).find(({ outcome }) => outcome === 'repeated');
  expect(await runtime.router.restore('home', [repeat.restore_id])).toBe(1);
  await list([post({ guid: '2', title: 'Head nurse' })]);
  expect((await texts()).sort()).toEqual(['Head nurse', 'Nurse']);
});

test('of an entry that changes at every poll, the first version and the latest 50 are kept, for 90 days', async () => {
  const clock = new TestClock();
  const { list, runtime } = await follow([post({ description: '0' })], {}, {}, { clock });
  for (let version = 1; version <= 55; version++) await list([post({ description: `${version}` })]);
  const versions = async () =>
    (await runtime.router.why('http://a.test/1', 99)).map(({ status }) => Number(status.content_html));
  expect(await versions()).toEqual([...Array.from({ length: 51 }, (_, index) => 55 - index), 0]);
  const later = clock.now() + 90 * 86_400_000;
  clock.now = () => later;
  expect(await versions()).toEqual([55]);
});

test('a version follows its timeline to a new name', async () => {
  const { list, edit, site, runtime, texts } = await follow([post()]);
  await list([post({ title: 'Driver' })]);
  await edit({
    timelines: { jobs: { was: 'home' } },
    inputs: { blog: { type: 'rss', url: `${site.url}/feed`, to: 'jobs' } },
  });
  const [, { restore_id, timeline }] = await runtime.router.why('http://a.test/1');
  await runtime.router.restore(timeline, [restore_id]);
  expect((await texts('jobs')).sort()).toEqual(['Driver', 'Nurse']);
});

test('an entry that one listing has twice is stored once, and its twin is on record', async () => {
  const { runtime } = await follow([post(), post()]);
  expect((await runtime.router.why('Nurse')).map(({ outcome }) => outcome)).toEqual(['kept', 'repeated']);
});

test('a malformed item is on record whole, once, and can be restored', async () => {
  const { list, runtime, texts } = await follow('[]', {}, { type: 'http' });
  const item = { id: 1, text: 'Backup failed', created_at: 'yesterday' };
  for (let polls = 0; polls < 2; polls++) await expect(list(JSON.stringify([item]))).rejects.toThrow('refused');
  const results = await runtime.router.why('Backup');
  expect(results).toMatchObject([
    { outcome: 'ignored', story: [expect.stringContaining('created_at must be a date')] },
  ]);
  expect(JSON.parse(results[0].status.busybird.malformed)).toEqual(item);
  await runtime.router.restore('home', [results[0].restore_id]);
  expect(await texts()).toEqual(['Backup failed']);
});
