import { execFileSync } from 'node:child_process';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { connectAsync } from 'mqtt';
import { expect, onTestFinished, test } from 'vitest';
import { certificateFiles } from '../../support/certificate.ts';
import { busybird, startCommand, until } from '../../support/command.ts';
import { folderWith, write } from '../../support/folder.ts';
import { startRouter } from '../../support/router.ts';
import { startSite } from '../../support/site.ts';
import { freePort, startDaemon, startRelay } from './daemon.ts';

const PUBACK = 0x40;

/** Splits what came in one read into MQTT packets. Each must be under 128 bytes, so that its second byte is its length. */
const packetsIn = (bytes: Buffer): Buffer[] =>
  bytes.length === 0 ? [] : [bytes.subarray(0, 2 + bytes[1]), ...packetsIn(bytes.subarray(2 + bytes[1]))];

/** A real Mosquitto. `settings` gives more lines for its config, given its folder. */
async function startMosquitto(settings = (_folder: string) => '', files = {}) {
  const [folder, port] = [folderWith(files), await freePort()];
  const lines = [`user ${userInfo().username}`, `listener ${port} 127.0.0.1`, 'allow_anonymous true', settings(folder)];
  write(folder, { 'mosquitto.conf': `${lines.join('\n')}\n` });
  const start = () => startDaemon('mosquitto', ['-c', join(folder, 'mosquitto.conf')], port);
  const stop = await start();
  const url = `mqtt://127.0.0.1:${port}`;
  const connect = async () => {
    const client = await connectAsync(url, { reconnectPeriod: 0 });
    onTestFinished(() => client.endAsync(true));
    return client;
  };
  return {
    url,
    port,
    start,
    stop,
    async publish(topic: string, payloads: (string | Buffer)[], options = {}) {
      const client = await connect();
      await Promise.all(payloads.map((payload) => client.publishAsync(topic, payload, { qos: 1, ...options })));
    },
    async subscribe(filter: string) {
      const got: { topic: string; payload: string; retain: boolean }[] = [];
      const client = await connect();
      client.on('message', (topic, payload, { retain }) => got.push({ topic, payload: `${payload}`, retain }));
      await client.subscribeAsync(filter, { qos: 1 });
      return got;
    },
  };
}

const listening = (url: string, options = {}) => ({
  timelines: { home: {} },
  inputs: { house: { type: 'mqtt', url, topics: ['house/#'], to: 'home', ...options } },
  outputs: { api: { type: 'web-api' } },
});
const publishing = (url: string, options = {}) => ({
  timelines: { home: {}, 'c++': {} },
  outputs: { house: { type: 'mqtt', url, ...options } },
});
const health = async (router) => (await router.runtime.router.getInputs())[0];
const subscribed = async (config: object, options?: object) => {
  const since = Date.now();
  const router = await startRouter(config, options);
  await until(async () => Date.parse((await health(router)).last_success) >= since);
  return router;
};
const arrivedUpTo = (router, last: string) =>
  until(async () => {
    const arrivals = await router.main.storage.getArrivals({ count: 5000 });
    return arrivals.some(({ status }) => status.text === last) && arrivals;
  });
const textsUpTo = async (router, last: string) => (await arrivedUpTo(router, last)).map(({ status }) => status.text);

test('a JSON object is a status, any other payload is its text, and none is lost', async () => {
  const broker = await startMosquitto();
  const router = await subscribed(listening(broker.url, { max_size: '100B' }));
  const payloads = [
    '{"text":"Door","busybird":{"level":2}}',
    'ding',
    'ding',
    '21.5',
    '[1]',
    '{"lux":3}',
    '{"created_at":"x"}',
    '{oops',
  ];
  await broker.publish('house/hall', [...payloads, Buffer.from([0x63, 0x61, 0x66, 0xe9]), '', 'x'.repeat(200), 'end']);
  expect(await textsUpTo(router, 'end')).toEqual([
    'Door',
    ...payloads.slice(1),
    'café',
    'house/hall',
    'x'.repeat(100),
    'end',
  ]);
  expect((await arrivedUpTo(router, 'end'))[0].status).toMatchObject({
    topic: 'house/hall',
    busybird: { level: 2, source: 'house' },
  });
});

test('fields see the object, the topic and the payload', async () => {
  const broker = await startMosquitto();
  const fields = { text: '{{ topic }}: {{ state | default: payload }}' };
  const router = await subscribed(listening(broker.url, { fields }));
  await broker.publish('house/door', ['{"id":"door","state":"open"}', '{"id":"door","state":"shut"}', 'gone']);
  expect(await textsUpTo(router, 'house/door: gone')).toEqual([
    'house/door: open',
    'house/door: shut',
    'house/door: gone',
  ]);
});

test('what is published while it is killed or down arrives, in order and once', async () => {
  const broker = await startMosquitto();
  const folder = folderWith({ 'busybird.yaml': listening(broker.url) });
  const first = await startCommand(folder);
  const ask = async (path: string) => (await fetch(`${first.url}${path}`)).json();
  await until(async () => (await ask('/feeds.json')).feeds[0].state === 'ok');
  const numbers = Array.from({ length: 600 }, (_, number) => `${number}`);
  await broker.publish('house/count', numbers.slice(0, 400));
  await until(async () => (await ask('/feeds.json')).feeds[0].unacked > 0);
  await first.kill('SIGKILL');
  await broker.publish('house/count', numbers.slice(400));
  expect(await textsUpTo(await startRouter(listening(broker.url), { folder }), '599')).toEqual(numbers);
});

test('a message is acknowledged only once it is stored, and not doubled if that receipt is lost', async () => {
  const broker = await startMosquitto();
  let receipts = 0;
  const relay = await startRelay(broker.port, (sent) => sent[0] !== PUBACK || ++receipts < 0, packetsIn);
  const refusing = { type: 'exec', command: ['false'], on_error: 'fail' };
  const first = await subscribed(listening(`mqtt://${relay.address}`, { filters: [refusing] }));
  await broker.publish('house/bell', ['ding']);
  await until(() => first.logs.some((line) => line.includes('waiting to store')));
  await first.stop();
  expect(receipts).toBe(0);

  const second = await startRouter(listening(`mqtt://${relay.address}`), { folder: first.folder });
  await until(() => receipts === 1);
  await second.stop();
  await broker.publish('house/bell', ['ding', 'end']);
  expect(await textsUpTo(await startRouter(listening(broker.url), { folder: first.folder }), 'end')).toEqual([
    'ding',
    'ding',
    'end',
  ]);
});

test('a retained message is backfill at first, and no news again at a reconnect', async () => {
  const broker = await startMosquitto();
  await broker.publish('house/mode', ['away'], { retain: true });
  const first = await subscribed(listening(broker.url));
  await broker.publish('house/door', ['open', 'open'], { retain: true });
  await broker.publish('house/door', ['knock']);
  await arrivedUpTo(first, 'knock');
  await first.stop();
  // With QoS 0, only its being retained brings it.
  await broker.publish('house/lamp', ['on'], { retain: true, qos: 0 });
  const second = await subscribed(listening(broker.url), { folder: first.folder });
  await arrivedUpTo(second, 'on');
  await second.stop();
  const third = await subscribed(listening(broker.url), { folder: first.folder });
  await broker.publish('house/door', ['end']);
  expect((await arrivedUpTo(third, 'end')).map(({ status, origin }) => `${status.text} ${origin}`)).toEqual([
    'away backfill',
    ...['open', 'open', 'knock', 'on', 'end'].map((text) => `${text} live`),
  ]);
});

test('a new name keeps the session, a removed topic ends, and two stores do not share a client id', async () => {
  const broker = await startMosquitto();
  const first = await subscribed(listening(broker.url, { topics: ['house/#', 'garden'] }));
  const other = await subscribed(listening(broker.url));
  await first.stop();
  await broker.publish('house/a', ['meanwhile']);
  const renamed = { ...listening(''), inputs: { home: { ...listening(broker.url).inputs.house, was: 'house' } } };
  const second = await subscribed(renamed, { folder: first.folder });
  await broker.publish('garden', ['unwanted']);
  await broker.publish('house/a', ['end']);
  for (const router of [second, other]) expect(await textsUpTo(router, 'end')).toEqual(['meanwhile', 'end']);
});

test('it subscribes again to a broker that has restarted and forgotten it', async () => {
  const broker = await startMosquitto();
  const router = await subscribed(listening(broker.url));
  await broker.stop();
  await until(async () => (await health(router)).state === 'failing');
  await broker.start();
  await until(async () => (await health(router)).state === 'ok');
  await broker.publish('house/a', ['back']);
  expect(await textsUpTo(router, 'back')).toEqual(['back']);
});

test.each([
  ['refuses', (client) => client.end(Buffer.from([0x20, 2, 0, 1]))],
  ['hangs up on', (client) => client.end()],
  ['resets the connection on', (client) => client.resetAndDestroy()],
])('a broker that %s MQTT 5 is spoken to in 3.1.1', async (_how, refuse) => {
  const broker = await startMosquitto();
  const relay = await startRelay(broker.port, (sent, client) => !(sent.includes('MQTT\x05') && refuse(client)));
  const router = await subscribed(listening(`mqtt://${relay.address}`));
  await broker.publish('house/a', ['old style']);
  expect(await textsUpTo(router, 'old style')).toEqual(['old style']);
});

test('the output publishes each status, and a value cannot leave its level of the topic', async () => {
  const broker = await startMosquitto();
  const got = await broker.subscribe('#');
  const router = await startRouter(publishing(broker.url, { topic: 'news/{{ timeline }}/{{ author }}' }));
  await router.main.timeline('c++').add({ id: '1', text: 'Hello', author: '#/+\0' });
  await until(() => got.length === 1);
  expect(got[0].topic).toBe('news/c__/____');
  expect(JSON.parse(got[0].payload)).toMatchObject({ id: '1', text: 'Hello' });
});

test('its backlog waits for the broker, and with "retain" the latest stays there', async () => {
  const broker = await startMosquitto();
  const router = await startRouter(publishing(broker.url, { topic: 'news', template: '{{ text }}!', retain: true }));
  const output = async () => (await router.runtime.router.getOutputs())[0];
  await broker.stop();
  await router.main.timeline('home').add([{ text: 'one' }, { text: 'two' }]);
  await until(async () => (await output()).state === 'failing');
  await broker.start();
  await until(async () => (await output()).backlog === 0);
  const got = await broker.subscribe('news');
  expect(await until(() => got[0])).toEqual({ topic: 'news', payload: 'two!', retain: true });
});

test('counts_topic follows posts and acks, also those of a command, and is there again after the broker restarts', async () => {
  const broker = await startMosquitto();
  const router = await startRouter(publishing(broker.url, { counts_topic: 'unread', from: 'home' }));
  const got = await broker.subscribe('unread');
  const shows = (list, total: number) => until(() => JSON.parse(list.at(-1)?.payload ?? '{}').total === total);
  await shows(got, 0);
  await router.main.timeline('home').add([{ text: 'one' }, { text: 'two', busybird: { level: 2 } }]);
  await shows(got, 2);
  expect(JSON.parse(got.at(-1).payload).timelines).toEqual({ home: { total: 2, 0: 1, 2: 1 } });
  await busybird(router.folder, ['ack', 'home', '--query', 'one']);
  await shows(got, 1);
  await broker.stop();
  await broker.start();
  await shows(await broker.subscribe('unread'), 1);
  const late = await broker.subscribe('unread');
  expect((await until(() => late[0])).retain).toBe(true);
});

test('a topic that is not allowed pauses the output, and a message that is too large is set aside', async () => {
  const broker = await startMosquitto((folder) => `acl_file ${folder}/acl\nmax_packet_size 500`, {
    acl: 'topic readwrite open\n',
  });
  const { house } = publishing(broker.url).outputs;
  const router = await startRouter({
    timelines: { home: {} },
    outputs: { open: { ...house, topic: 'open' }, shut: { ...house, topic: 'shut' } },
  });
  await router.main.timeline('home').add([{ text: 'x'.repeat(1000) }, { text: 'small' }]);
  const states = async () =>
    (await router.runtime.router.getOutputs()).map(
      ({ state, backlog, set_aside }) => `${state} ${backlog} ${set_aside}`,
    );
  await expect.poll(states, { timeout: 20_000 }).toEqual(['ok 0 1', 'paused 1 1']);
});

test('TLS and a login work both ways, and a wrong password is not shown', async () => {
  const [files, port] = [await certificateFiles('broker'), await freePort()];
  const secure = (folder: string) => {
    execFileSync('mosquitto_passwd', ['-b', '-c', `${folder}/users`, 'house', 'open-sesame']);
    return `password_file ${folder}/users\nlistener ${port} 127.0.0.1\ncertfile ${folder}/broker.crt\nkeyfile ${folder}/broker.key`;
  };
  await startMosquitto(secure, files);
  const url = `mqtts://127.0.0.1:${port}`;
  const login = { tls: { ca: 'broker.crt' }, auth: { username: 'house', password: 'open-sesame' } };
  const reader = await subscribed(listening(url, login), { files });
  const folder = folderWith({
    ...files,
    'busybird.yaml': publishing(url, { ...login, topic: 'house/out', template: 'over TLS' }),
  });
  expect((await busybird(folder, ['send', 'house'])).code).toBe(0);
  expect(await textsUpTo(reader, 'over TLS')).toEqual(['over TLS']);

  const errorOf = (router) => until(async () => (await health(router)).last_error);
  const wrong = await startRouter(listening(url, { ...login, auth: { username: 'house', password: 'wrong-word' } }), {
    files,
  });
  expect(await errorOf(wrong)).toMatch(/Not authorized|Bad User/);
  expect(wrong.logs.join()).not.toContain('wrong-word');
  expect(await errorOf(await startRouter(listening(url)))).toContain('tls: { ca: FILE }');
});

test('an OAuth token is the password both ways, and one that is refused is renewed', async () => {
  const { url } = await startMosquitto((folder) => {
    execFileSync('mosquitto_passwd', ['-b', '-c', `${folder}/users`, 'house', 'token-2']);
    return `password_file ${folder}/users`;
  });
  let count = 0;
  const tokens = await startSite(() => JSON.stringify({ access_token: `token-${Math.min(++count, 2)}` }));
  const auth = { username: 'house', oauth2: { token_url: tokens.url, client_id: 'app', client_secret: 'hidden' } };
  const reader = await subscribed(listening(url, { auth }));
  const folder = folderWith({ 'busybird.yaml': publishing(url, { auth, topic: 'house/out', template: 'by token' }) });
  expect(await busybird(folder, ['send', 'house'])).toMatchObject({ code: 0 });
  await until(async () => (await reader.texts()).includes('by token'));
  expect(count).toBe(3);
});

test('overlapping topics make one status of each message, also while the topics change', async () => {
  const broker = await startMosquitto();
  const folder = folderWith({});
  const expected: string[] = [];
  for (const topics of [['house/#', 'house/+', '+/bell'], ['house/bell'], ['house/#', 'house/bell']]) {
    const router = await subscribed(listening(broker.url, { topics }), { folder });
    await broker.publish('house/bell', ['ding', 'ding', `${topics}`, 'ding']);
    expected.push('ding', 'ding', `${topics}`, 'ding');
    await expect.poll(() => textsUpTo(router, `${topics}`), { timeout: 10_000 }).toEqual(expected);
    await router.stop();
  }
  await broker.publish('house/bell', ['ding', 'end']);
  const router = await startRouter(listening(broker.url, { topics: ['house/#', 'house/bell'] }), { folder });
  expect(await textsUpTo(router, 'end')).toEqual([...expected, 'ding', 'end']);
});

test.each([[['house/bell']], [['house/+']], [['garden']]])(
  'copies that the broker queued for overlapping topics make one status after a change to %j',
  async (topics) => {
    const broker = await startMosquitto();
    const first = await subscribed(listening(broker.url, { topics: ['house/#', 'house/+', '+/bell'] }));
    await first.stop();
    await broker.publish('house/bell', ['ding', 'ding']);
    const second = await subscribed(listening(broker.url, { topics: [...topics, 'end'] }), { folder: first.folder });
    await broker.publish('end', ['end']);
    expect(await textsUpTo(second, 'end')).toEqual(['ding', 'ding', 'end']);
  },
);

test('the same payload is news when it comes for a topic that has replaced the first one', async () => {
  const broker = await startMosquitto();
  const first = await subscribed(listening(broker.url));
  await first.stop();
  await broker.publish('house/bell', ['ding']);
  const second = await subscribed(listening(broker.url, { topics: ['house/bell'] }), { folder: first.folder });
  await broker.publish('house/bell', ['ding', 'end']);
  expect(await textsUpTo(second, 'end')).toEqual(['ding', 'ding', 'end']);
});

test.each([
  ['message_size_limit 500', { state: 'ok', backlog: 0, set_aside: 1 }],
  ['max_qos 0', { state: 'paused', backlog: 2, set_aside: 0 }],
  ['retain_available false', { state: 'paused', backlog: 2, set_aside: 0 }],
])('what a broker with %s refuses is not retried', async (setting, outcome) => {
  const broker = await startMosquitto(() => setting);
  const router = await startRouter(publishing(broker.url, { topic: 'news', template: '{{ text }}', retain: true }));
  await router.main.timeline('home').add([{ text: 'x'.repeat(1000) }, { text: 'small' }]);
  await expect
    .poll(async () => (await router.runtime.router.getOutputs())[0], { timeout: 10_000 })
    .toMatchObject(outcome);
});

test('after a crash the counts of each topic are unknown, until the router is back', async () => {
  const broker = await startMosquitto();
  const config = publishing(broker.url, { counts_topic: 'unread/{{ timeline }}' });
  const folder = folderWith({
    'busybird.yaml': { ...config, outputs: { ...config.outputs, api: { type: 'web-api' } } },
  });
  const shows = (got, total: number | null) =>
    until(() =>
      ['unread/home', 'unread/c__'].every(
        (name) => JSON.parse(got.findLast(({ topic }) => topic === name)?.payload ?? '{}').total === total,
      ),
    );
  const live = await broker.subscribe('unread/#');
  const command = await startCommand(folder);
  await shows(live, 0);
  await command.kill('SIGKILL');
  await shows(live, null);
  await shows(await broker.subscribe('unread/#'), null);
  await startRouter(config, { folder });
  await shows(live, 0);
});
