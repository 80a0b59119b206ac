import { expect, test } from 'vitest';
import { startApi } from './api.ts';

const STATUSES = '/timelines/home/statuses.json';

test('it tells its health, its timelines and a curl line to try', async () => {
  const api = await startApi(['my news', 'later']);
  await api.post('/timelines/my+news/statuses.json', { busybird: { level: 2 } });
  expect((await api.get('/healthz')).body).toEqual({ error: null, status: 'ok' });
  expect((await api.get('/timelines.json')).body).toEqual({
    error: null,
    timelines: [
      { name: 'my news', unacked_counts: { total: 1, 2: 1 } },
      { name: 'later', unacked_counts: { total: 0 } },
    ],
  });
  expect(api.logs.join()).toContain(`info: try: curl ${api.url}/timelines/my%20news/statuses.json`);
});

test.for([
  'json',
  '',
  ';',
  'a/b/c',
  'a/b;',
  'a/b;x=1;x=2',
  'a/b ; x=""',
  'application/json, text/plain',
  'text/plain; charset',
  'Text/Plain ; a="',
])('the Content-Type "%s" does not matter', async (type) => {
  const api = await startApi();
  expect((await api.post(STATUSES, {}, { 'content-type': type })).body).toEqual({ error: null, count: 1 });
});

test('a 64-bit id keeps its digits, in a status and in an ack', async () => {
  const api = await startApi();
  await api.post(STATUSES, '{"id":1234567890123456789,"reply_to":1234567890123456781}');
  expect((await api.get(STATUSES)).text).toContain('"id":"1234567890123456789","reply_to":1234567890123456781');
  expect((await api.post('/timelines/home/ack.json', '{"ids":1234567890123456789}')).body.count).toBe(1);
});

test.for([
  [{ created_at: 'yesterday' }, 'created_at'],
  [{ busybird: { level: 1.5 } }, 'busybird.level'],
  [{ id: {} }, 'id'],
])('%j refuses its batch and blocks no later one', async ([status, field]) => {
  const api = await startApi();
  expect(await api.post(STATUSES, [{}, status])).toMatchObject({
    status: 400,
    body: { error: expect.stringContaining(`status 2: ${field}`) },
  });
  await api.post(STATUSES, { created_at: '2020-03-02T19:00:00+09:00' });
  expect(await api.statuses()).toMatchObject([{ created_at: 'Mon Mar 02 19:00:00 +0900 2020' }]);
});

test('nothing is cut at 2,000 statuses', async () => {
  const api = await startApi();
  await api.post(STATUSES, Array(2500).fill({}));
  expect((await api.get(`${STATUSES}?count=9999`)).body.statuses).toHaveLength(2500);
});

test('the format may be in capitals, and the last of a repeated parameter counts', async () => {
  const api = await startApi();
  await api.post(STATUSES, [{}, {}, {}]);
  expect((await api.get('/timelines/home/statuses.JSON?count=1&count=2')).body.statuses).toHaveLength(2);
  expect((await api.get('/timelines/home/statuses.Html?only_statuses=1')).text).toMatch(/^<li/);
});

test.for(['html', 'yaml'])('an error in the format %s is escaped HTML', async (format) => {
  const api = await startApi();
  const { status, headers, text } = await api.get(`/timelines/%3Cb%3E/statuses.${format}?only_statuses=1`);
  expect([status, headers.get('content-type')]).toEqual([400, 'text/html; charset=utf-8']);
  expect(text).toMatch(/^<p class="bb-error">[^<]+<\/p>\n$/);
});

test('unack and delete change the named statuses only', async () => {
  const api = await startApi();
  await api.post(STATUSES, [{ id: 'a' }, { id: 'b' }, { id: 'c' }]);
  await api.post('/timelines/home/ack.json');
  expect((await api.post('/timelines/home/unack.json', { ids: 'a' })).body).toEqual({ error: null, count: 1 });
  expect((await api.request('DELETE', STATUSES, { ids: ['b', 'z'] })).body).toEqual({ error: null, count: 1 });
  expect((await api.request('DELETE', STATUSES, { ids: [] })).body.count).toBe(0);
  expect((await api.statuses()).map(({ id, busybird }) => [id, Boolean(busybird?.acked_at)])).toEqual([
    ['a', false],
    ['c', true],
  ]);
});

test('an unclear selection is refused and changes nothing', async () => {
  const api = await startApi();
  await api.post(STATUSES, [{ id: 'a' }, { id: 'b', busybird: { acked_at: '2020-01-01' } }]);
  const before = await api.statuses();
  const refused = async (method: string, path: string, body?: string) =>
    expect((await api.request(method, `/timelines/home/${path}`, body)).status, `${path} ${body}`).toBe(400);

  const unclear = ['{"id":"a"}', '[]', 'null', '0', '{"ids":false}', '{"ids":[["a"]]}', '{"__proto__":{}}'];
  for (const body of [...unclear, '{"max_id":["a"]}']) await refused('POST', 'ack.json', body);
  for (const query of ['ids=a', 'id=a', 'max_id=a', 'ids[]=a']) await refused('POST', `ack.json?${query}`);
  for (const body of [...unclear, undefined, '{}', '{"ids":null}', '{"ids":"a","max_id":"a"}']) {
    await refused('POST', 'unack.json', body);
    await refused('DELETE', 'statuses.json', body);
  }
  expect(await api.statuses()).toEqual(before);
});

test('__proto__ is a timeline name like any other', async () => {
  const api = await startApi();
  expect((await api.get('/timelines/__proto__/statuses.json')).status).toBe(400);
  api.main.timeline('__proto__');
  await api.post('/timelines/__proto__/statuses.json', {});
  expect((await api.get('/updates/unacked_counts.json?tl___proto__=0')).text).toContain('{"__proto__":{');
});
