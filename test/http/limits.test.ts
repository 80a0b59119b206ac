import { once } from 'node:events';
import { connect } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { LIMITS } from '../../src/http/server/limits.ts';
import { WatchedClock } from '../support/clock.ts';
import { until } from '../support/command.ts';
import { startRouter } from '../support/router.ts';
import { openEvents, openSocket } from '../support/streams.ts';

const CONFIG = { timelines: { home: {} }, outputs: { api: { type: 'web-api' }, live: { type: 'streams' } } };
const STATUSES = '/timelines/home/statuses.json';

function lower(limits: Partial<typeof LIMITS>) {
  const usual = { ...LIMITS };
  Object.assign(LIMITS, limits);
  onTestFinished(() => void Object.assign(LIMITS, usual));
}

function sendRaw(url: string, text: string) {
  const socket = connect(Number(new URL(url).port), '127.0.0.1');
  onTestFinished(() => void socket.destroy());
  socket.write(text);
  return socket;
}

const head = (header: string) => `POST ${STATUSES} HTTP/1.1\r\nHost: localhost\r\n${header}\r\n\r\n`;

test.each([
  ['size', `"${'x'.repeat(20_000_000)}"`, 413, 'limit of 20MB'],
  ['batch', JSON.stringify(Array(50_001).fill({})), 400, 'limit of 50000'],
  ['batch, by far', `[${'{},'.repeat(6_000_000)}`, 400, 'limit of 50000'],
  ['values', `{"a":[${'{},'.repeat(6_000_000)}`, 400, 'status 1: it has more values than the limit of 1000000'],
  ['values, by one', `[{},{"a":[${Array(999_999).fill(0)}]}]`, 400, 'status 2: it has more values'],
  ['lists and objects', `[${`{"a":[${'{},'.repeat(900_000)}0]},`.repeat(2)}`, 400, 'objects than the limit of 1000000'],
  ['nesting', '['.repeat(5_000_000), 400, 'limit of 100'],
  ['nesting of a status', `{"a":${'['.repeat(100)}${']'.repeat(100)}}`, 400, 'limit of 100'],
])('a body past the limit on %s is refused by name', async (_, body, status, cause) => {
  const { post, statuses } = await startRouter(CONFIG);
  expect(await post(STATUSES, body)).toMatchObject({ status, body: { error: expect.stringContaining(cause) } });
  expect(await statuses()).toEqual([]);
});

test('brackets in a text are no nesting, and count has a limit', async () => {
  const { post, get } = await startRouter(CONFIG);
  expect((await post(STATUSES, { text: '\\"['.repeat(100_000) })).body.count).toBe(1);
  expect((await get(`${STATUSES}?count=100001`)).body.error).toContain('limit of 100000');
});

test('a slow body is refused, and until then takes room from others', async () => {
  lower({ bodiesInHand: 1_015_000 });
  const clock = new WatchedClock();
  const { url, post } = await startRouter(CONFIG, { clock });
  const awaitsBody = clock.nextTimer(LIMITS.bodyTime);
  const slow = sendRaw(url, `${head('Content-Length: 1000000')}{`);
  await awaitsBody;
  const refused = await post(STATUSES, {});
  expect([refused.status, refused.headers.get('retry-after'), refused.body.error]).toEqual([
    503,
    '1',
    expect.stringContaining('limit'),
  ]);
  const [[answer]] = await Promise.all([once(slow, 'data'), clock.advance(30_000)]);
  expect(String(answer)).toMatch(/^HTTP\/1.1 400.*slower than the limit/s);
  await until(async () => (await post(STATUSES, {})).status === 200);
});

test('a chunked body is counted as it comes', async () => {
  lower({ bodiesInHand: 20_000 });
  const { url } = await startRouter(CONFIG);
  const chunked = (text: string) =>
    `${head('Transfer-Encoding: chunked')}${text.length.toString(16)}\r\n${text}\r\n0\r\n\r\n`;
  expect(String(await once(sendRaw(url, chunked(`{}${' '.repeat(15_000)}`)), 'data'))).toMatch(/^HTTP\/1.1 503/);
  expect(String(await once(sendRaw(url, chunked('{}')), 'data'))).toContain('"count":1');
});

test('long polls and streams share a limit, and each gives its place back', async () => {
  lower({ watchers: 4 });
  const { url, get } = await startRouter(CONFIG);
  const watch = () => get('/timelines/home/updates/unacked_counts.json');
  const poll = 'GET /timelines/home/updates/unacked_counts.json?total=0 HTTP/1.1\r\nHost: localhost\r\n\r\n';
  const pipelined = sendRaw(url, poll + poll);
  const [{ socket }, events] = [await openSocket(`${url}/streams/ws`), await openEvents(`${url}/streams/statuses`)];
  expect(await watch()).toMatchObject({ status: 503, body: { error: expect.stringContaining('limit of 4') } });
  expect((await get(STATUSES)).status).toBe(200);

  LIMITS.watchers = 1;
  socket.terminate();
  events.close();
  pipelined.destroy();
  await until(async () => (await watch()).status === 200);
});
