import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { until } from '../../../support/command.ts';
import { startReceiver } from '../../../support/receiver.ts';
import { startRouter } from '../../../support/router.ts';

const HOME = '/timelines/home';
const day = (number) => `2024-03-${`${number}`.padStart(2, '0')}T12:00:00Z`;

async function start() {
  const router = await startRouter({
    timelines: { home: {} },
    outputs: { api: { type: 'web-api' }, feed: { type: 'feed' } },
  });
  await router.post(`${HOME}/statuses.json`, [
    { id: 'a', text: 'Rust in the kernel', created_at: day(1), tags: ['linux'] },
    { id: 'b', text: 'Trust issues', created_at: day(2), busybird: { level: 2 } },
    { id: 'c', text: 'Rust jobs', created_at: day(3), tags: ['jobs'] },
    { id: 'd', text: 'Weather', created_at: day(4) },
  ]);
  const ids = async (parameters) =>
    (await router.get(`${HOME}/statuses.json?${new URLSearchParams(parameters)}`)).body.statuses
      .map(({ id }) => id)
      .join('');
  return { ...router, ids };
}

test('q combines with ack_state, max_id, count and order', async () => {
  const { ids, post } = await start();
  await post(`${HOME}/ack.json`, { ids: 'c' });
  expect(await ids({ q: 'rust' })).toBe('bac');
  expect(await ids({ q: '"rust" -tag:jobs' })).toBe('a');
  expect(await ids({ q: 'rust', ack_state: 'unacked', count: '1' })).toBe('b');
  expect(await ids({ q: 'rust', max_id: 'a' })).toBe('ac');
  expect(await ids({ q: 'rust', order: 'oldest' })).toBe('abc');
  expect(await ids({ order: 'oldest', max_id: 'c', unknown: 'ignored' })).toBe('cd');
});

test('the HTML page and the feeds take q', async () => {
  const { get } = await start();
  for (const name of ['statuses.html', 'feed.atom', 'feed.json']) {
    const { text } = await get(`${HOME}/${name}?q=level:>0`);
    expect([text.includes('Trust issues'), text.includes('Weather')]).toEqual([true, false]);
    expect((await get(`${HOME}/${name}?q=level:high`)).status).toBe(400);
  }
});

test('an ack by query takes only what matches', async () => {
  const { ids, post } = await start();
  expect((await post(`${HOME}/ack.json`, { q: 'rust before:2024-03-03' })).body.count).toBe(2);
  expect(await ids({ ack_state: 'unacked' })).toBe('dc');
});

test.each(['', '  ', null, 7, 'rust is:old', '"open'])('an ack with the query %j changes nothing', async (q) => {
  const { ids, post } = await start();
  expect((await post(`${HOME}/ack.json`, { q })).status).toBe(400);
  expect(await ids({ ack_state: 'unacked' })).toBe('dcba');
});

test('a bad query is answered with its term', async () => {
  const { get } = await start();
  expect((await get(`${HOME}/statuses.json?q=rust+level:high`)).body.error).toContain('level:high at character 6');
});

test('stars are set and removed by id', async () => {
  const { ids, post } = await start();
  expect((await post(`${HOME}/star.json`, { ids: ['a', 'c', 'nope'] })).body.count).toBe(2);
  expect((await post(`${HOME}/unstar.json`, { ids: 'c' })).body.count).toBe(1);
  expect((await post(`${HOME}/star.json`, {})).status).toBe(400);
  expect(await ids({ q: 'is:starred' })).toBe('a');
});

test('the read-later recipe sends a starred link once', async () => {
  const service = await startReceiver();
  const { inputs: _, ...recipe } = parse(readFileSync('config/examples/read-later.yaml', 'utf8'));
  const { main, statuses } = await startRouter(recipe, {
    env: { READ_LATER_URL: service.url, READ_LATER_TOKEN: 'sesame' },
  });
  const home = main.timeline('home');
  await home.add(
    ['a', 'b'].map((id) => ({ id, text: `"${id}"`, busybird: { status_permalink: `https://${id}.example/` } })),
  );
  await home.ackStatuses();
  await home.starStatuses({ ids: 'a' });
  await home.unstarStatuses({ ids: 'a' });
  await home.starStatuses({ ids: ['a', 'b'] });
  await until(() => service.accepted.at(-1)?.title === '"b"');
  expect(service.accepted.map(({ url }) => url)).toEqual(['https://a.example/', 'https://b.example/']);
  expect(service.requests[0].headers.authorization).toBe('Token sesame');
  expect((await statuses('later')).map(({ busybird }) => busybird.acked_at ?? null)).toEqual([null, null]);
});

test('order=level gives the highest level, then the highest interest, then the newest', async () => {
  const { get, post } = await startRouter({ timelines: { home: {} }, outputs: { api: { type: 'web-api' } } });
  await post('/timelines/home/statuses.json', [
    { id: 'a', created_at: '2001-01-01', busybird: { level: 1 } },
    { id: 'b', created_at: '2002-01-01', busybird: { interest: 0.5 } },
    { id: 'c', created_at: '2004-01-01' },
    { id: 'd', created_at: '2003-01-01' },
  ]);
  const { body } = await get('/timelines/home/statuses.json?order=level');
  expect(body.statuses.map(({ id }) => id)).toEqual([...'abcd']);
});
