import { expect, test, vi } from 'vitest';
import { WatchedClock } from '../../../support/clock.ts';
import { until } from '../../../support/command.ts';
import { write } from '../../../support/folder.ts';
import { startRouter } from '../../../support/router.ts';
import { openEvents } from '../../../support/streams.ts';

const CONFIG = { timelines: { home: {}, later: {} }, outputs: { live: { type: 'streams' } } };

test('counts come as they are now, then on each change, for timelines that are added too', async () => {
  const { url, main, folder, runtime } = await startRouter(CONFIG);
  await main.timeline('later').add({ text: 'a' });
  const { events, response } = await openEvents(`${url}/streams/unacked_counts`);
  await events(2);
  write(folder, { 'busybird.yaml': { ...CONFIG, timelines: { ...CONFIG.timelines, fresh: {} } } });
  await runtime.reload();
  await main.timeline('fresh').add({ busybird: { level: 2 } });
  expect(response.headers['content-type']).toContain('text/event-stream');
  expect((await events(3)).map(({ event, data }) => [event, data])).toEqual([
    ['unacked_counts', { timeline: 'home', unacked_counts: { total: 0 } }],
    ['unacked_counts', { timeline: 'later', unacked_counts: { total: 1, 0: 1 } }],
    ['unacked_counts', { timeline: 'fresh', unacked_counts: { total: 1, 2: 1 } }],
  ]);
});

test('timeline and level narrow the counts', async () => {
  const { url, main } = await startRouter(CONFIG);
  const { events } = await openEvents(`${url}/streams/unacked_counts?timeline=home&level=2`);
  await events(1);
  await main.timeline('later').add({ busybird: { level: 2 } });
  await main.timeline('home').add({});
  await main.timeline('home').add({ busybird: { level: 2 } });
  expect((await events(2)).map(({ data }) => data.unacked_counts)).toEqual([{ total: 0 }, { total: 2, 0: 1, 2: 1 }]);
});

test('a slow reader of counts gets the latest, not a backlog', async () => {
  const { main } = await startRouter(CONFIG);
  const updates = main.followUnackedCounts({ timelines: ['home'], signal: new AbortController().signal });
  await updates.next();
  for (const text of 'abc') await main.timeline('home').add({ text });
  expect((await updates.next()).value.counts.total).toBe(3);
  await updates.return(undefined);
});

test('statuses start from now, and resume across a restart with no gap and no repeat', async () => {
  const first = await startRouter(CONFIG);
  const add = ({ main }: typeof first, text: string, level = 1, timeline = 'home') =>
    main.timeline(timeline).add({ text, busybird: { level } });
  const path = '/streams/statuses?timeline=home&min_level=1';
  await add(first, 'old');
  const before = await openEvents(first.url + path);
  await add(first, 'low', 0);
  await add(first, 'elsewhere', 1, 'later');
  await add(first, 'line\n\nbreak');
  expect(await before.events(1)).toMatchObject([
    { event: 'status', id: '4', data: { timeline: 'home', status: { text: 'line\n\nbreak' } } },
  ]);
  expect(before.text()).toMatch(/^retry: 1000\nid: 1\n\n/);
  await first.stop();
  await until(() => before.response.complete);

  const second = await startRouter(CONFIG, { folder: first.folder });
  await add(second, 'missed');
  const after = await openEvents(second.url + path, { 'last-event-id': '4' });
  await add(second, 'live');
  expect((await after.events(2)).map(({ id, data }) => `${id} ${data.status.text}`)).toEqual(['5 missed', '6 live']);
});

test('the log is read only as fast as a client reads, and it still gets everything', async () => {
  const { url, main } = await startRouter(CONFIG);
  const { response, text } = await openEvents(`${url}/streams/statuses`);
  const reads = vi.spyOn(main.storage, 'getArrivals');
  response.pause();
  for (let batch = 0; batch < 20; batch++)
    await main.timeline('home').add(Array(100).fill({ text: 'x'.repeat(10_000) }));
  expect(reads.mock.lastCall?.[0].after).toBeLessThan(1500);
  response.resume();
  await until(() => text().includes('id: 2000\n'));
  expect(
    text()
      .match(/(?<=status\nid: )\d+/g)
      ?.map(Number),
  ).toEqual(Array.from({ length: 2000 }, (_, at) => at + 1));
});

test('heartbeats come, and a closed stream leaves no timer and no reader', async () => {
  const clock = new WatchedClock();
  const { url, main } = await startRouter(CONFIG, { clock });
  const streams = [await openEvents(`${url}/streams/statuses`), await openEvents(`${url}/streams/unacked_counts`)];
  const nextHeartbeat = clock.nextTimer(15_000);
  await clock.advance(15_000);
  await until(() => streams.every(({ text }) => text().endsWith('\n:\n\n')));
  for (const { close } of streams) close();
  await (await nextHeartbeat).cancelled;
  const reads = [vi.spyOn(main.storage, 'getArrivals'), vi.spyOn(main.storage, 'getUnackedCounts')];
  await main.timeline('home').add({});
  expect(reads.map(({ mock }) => mock.calls.length)).toEqual([0, 0]);
});

test.each([
  ['unacked_counts?timeline=nope', {}, 'no timeline named "nope"'],
  ['unacked_counts?level=high', {}, 'level must be an integer'],
  ['statuses?min_level=1.5', {}, 'min_level must be an integer'],
  ['statuses', { 'last-event-id': 'abc' }, 'Last-Event-ID'],
  ['ws', {}, 'WebSocket handshake'],
])('/streams/%s with %j is a 400', async (path, headers, cause) => {
  const { get } = await startRouter(CONFIG);
  expect(await get(`/streams/${path}`, headers)).toMatchObject({
    status: 400,
    body: { error: expect.stringContaining(cause) },
  });
});
