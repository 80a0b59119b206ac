import { generateKeyPairSync, sign } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { TestClock } from 'busybird/testing';
import { expect, test, vi } from 'vitest';
import { until } from '../../support/command.ts';
import { plugin } from '../../support/plugins.ts';
import { startReceiver } from '../../support/receiver.ts';
import { startRouter } from '../../support/router.ts';
import {
  bearer,
  FORM_TYPE,
  formOf,
  giteaForm,
  github,
  gitlab,
  grafana,
  JSON_TYPE,
  SECRET,
  type Sent,
  standard,
} from './webhook-senders.ts';

const NOW = new TestClock().now() / 1000;
const LINK = 'https://example.org/1';

async function setUp(options = {}, more = {}) {
  const inputs = { in: { type: 'webhook', secret: SECRET, to: 'home', ...options } };
  const router = await startRouter({ timelines: { home: {} }, inputs, ...more }, { clock: new TestClock() });
  const send = async (sent: Sent, path = '/hooks/in') => (await router.post(path, ...sent)).status;
  const lastError = () => until(async () => (await router.runtime.router.getInputs())[0].last_error);
  return { ...router, send, lastError };
}

const alert = (status, name, summary = 'it is full') => ({
  status,
  labels: { alertname: name, instance: 'nas' },
  annotations: { summary },
  startsAt: '2023-12-31T10:00:00.123456789Z',
  endsAt: status === 'firing' ? '0001-01-01T00:00:00Z' : '2023-12-31T11:00:00Z',
  generatorURL: LINK,
  fingerprint: name,
});
const push = { ref: 'refs/heads/main', commits: [{ message: 'One' }, { message: 'Two\n\nWhy', url: LINK }] };
const thing = { number: 7, title: 'A <b>', html_url: LINK, body: null };
const kuma = {
  msg: 'x',
  monitor: { id: 1, name: 'nas', url: 'https://me:pw@example.org/1' },
  heartbeat: { status: 0, time: '2024-01-01 00:00:00.000', msg: 'timeout' },
};
const BOUNDARY = `${'-'.repeat(26)}518049372615804937261580`;
const multipart = `--${BOUNDARY}\r\nContent-Disposition: form-data; name="data"\r\n\r\n${JSON.stringify(kuma)}\r\n--${BOUNDARY}--\r\n`;

test.each<[string, Sent, string, string | undefined, string | undefined]>([
  [
    'github',
    github('push', { ...push, compare: LINK, head_commit: null }),
    'o/r: octo pushed 2 commits to main: Two',
    LINK,
    'octo',
  ],
  [
    'github',
    github('push', { ref: 'refs/heads/old', deleted: true }),
    'o/r: octo deleted branch old',
    'https://forge.test/o/r',
    'octo',
  ],
  [
    'github',
    github('release', { action: 'published', release: { tag_name: 'v1', name: null, html_url: LINK } }),
    'o/r: release v1 published',
    LINK,
    'octo',
  ],
  [
    'github',
    github('issues', { action: 'opened', issue: thing }, { isForm: true }),
    'o/r: issue #7 opened: A <b>',
    LINK,
    'octo',
  ],
  [
    'github',
    github('pull_request', { action: 'closed', pull_request: { ...thing, merged: true } }),
    'o/r: pull request #7 merged: A <b>',
    LINK,
    'octo',
  ],
  [
    'github',
    github('issue_comment', { action: 'created', issue: thing, comment: { html_url: `${LINK}#c` } }),
    'o/r: comment on #7: A <b>',
    `${LINK}#c`,
    'octo',
  ],
  [
    'github',
    github('workflow_run', {
      workflow_run: { name: 'CI', head_branch: 'main', conclusion: 'failure', html_url: LINK },
    }),
    'o/r: workflow CI on main: failure',
    LINK,
    'octo',
  ],
  ['github', github('star', { action: 'created' }), 'o/r: star created', 'https://forge.test/o/r', 'octo'],
  [
    'gitea',
    giteaForm('push', { ...push, compare_url: LINK, sender: { login: 'tea' } }),
    'tea pushed 2 commits to main: Two',
    LINK,
    'tea',
  ],
  [
    'gitlab',
    gitlab({ object_kind: 'push', ...push, user_name: 'lab', total_commits_count: 30 }),
    'g/p: lab pushed 30 commits to main: Two',
    LINK,
    'lab',
  ],
  [
    'gitlab',
    gitlab({
      object_kind: 'merge_request',
      user: { name: 'lab' },
      object_attributes: { iid: 3, title: 'T', action: 'open', url: LINK },
    }),
    'g/p: merge request !3 opened: T',
    LINK,
    'lab',
  ],
  [
    'gitlab',
    gitlab({ object_kind: 'release', tag: 'v1', name: 'One', action: 'create', url: LINK }),
    'g/p: release v1 created: One',
    LINK,
    undefined,
  ],
  [
    'gitlab',
    standard({ object_kind: 'pipeline', object_attributes: { status: 'failed', url: LINK } }, NOW),
    'pipeline: failed',
    LINK,
    undefined,
  ],
  ['grafana', grafana({ alerts: [alert('firing', 'Disk')] }), '[firing] Disk on nas: it is full', LINK, 'Grafana'],
  [
    'grafana',
    grafana({ alerts: [alert('resolved', 'Disk')] }, NOW),
    '[resolved] Disk on nas: it is full',
    LINK,
    'Grafana',
  ],
  [
    'uptime-kuma',
    bearer(multipart, { 'content-type': `multipart/form-data; boundary=${BOUNDARY}` }),
    'nas is down: timeout',
    LINK,
    'nas',
  ],
  ['standard', standard({ type: 'invoice.paid', data: { url: LINK } }, NOW), 'invoice.paid', LINK, undefined],
])('%s %#: a status from its event, stored once, and only with its proof', async (sender, sent, text, link, author) => {
  const { send, statuses } = await setUp({ sender });
  const isSigned = Object.keys(sent[1]).some((name) => name.includes('signature'));
  const forged: Sent = isSigned ? [`${sent[0]}+`, sent[1]] : [sent[0], { 'x-gitlab-token': 'other' }];
  expect([await send(forged), await send(sent), await send(sent)]).toEqual([401, 200, 200]);
  expect((await statuses()).map((one) => [one.text, one.busybird.status_permalink, one.author])).toEqual([
    [text, link, author],
  ]);
});

test('GitHub’s published test vector passes, and the secret itself is no signature', async () => {
  const secret = "It's a Secret to Everybody";
  const { send } = await setUp({ sender: 'github', secret });
  const signature = 'sha256=757107ea0eb2509fc211221cce984b8a37570b6d7586c22c46f4379c8b043e17';
  expect(await send(['Hello, World!', { 'x-hub-signature-256': signature }])).toBe(200);
  expect(await send(['Hello, World!', {}], `/hooks/in/${encodeURIComponent(secret)}`)).toBe(401);
});

test('a signature of an old time is refused, and Ed25519 works', async () => {
  const { publicKey, privateKey } = generateKeyPairSync('ed25519');
  const secret = `whpk_${Buffer.from(publicKey.export({ format: 'jwk' }).x, 'base64url').toString('base64')}`;
  const { send, lastError } = await setUp({ sender: 'standard', secret });
  const at = (seconds) =>
    standard(
      { type: 'a' },
      seconds,
      (content) => `v1a,${sign(null, Buffer.from(content), privateKey).toString('base64')}`,
    );
  expect([await send(at(NOW - 301)), await send(at(NOW - 299))]).toEqual([401, 200]);
  expect(await lastError()).toContain('over 5 minutes');
});

test('a group that comes whole makes one status for each alert and change of state', async () => {
  const { send, texts } = await setUp({
    sender: 'alertmanager',
    fields: { text: '{{ status }} {{ annotations.summary }}' },
  });
  await send(bearer({ alerts: [alert('firing', 'A', 'a is at 91%')] }));
  await send(bearer({ alerts: [alert('firing', 'A', 'nothing alike'), alert('firing', 'B', 'b')] }));
  await send(bearer({ alerts: [alert('resolved', 'A', 'a'), alert('firing', 'B', 'b')] }));
  expect((await texts()).sort()).toEqual(['firing b', 'firing nothing alike', 'resolved a']);
});

test('a message for Slack loses its markup, and is answered with exactly "ok"', async () => {
  const { post, statuses } = await setUp({ sender: 'slack' });
  const payload = {
    username: 'bot',
    attachments: [{ text: `<${LINK}|A &amp; B> &lt;i&gt;\n&lt;b&gt;`, fallback: 'no' }],
  };
  expect((await post('/hooks/in', ...bearer(formOf(payload), FORM_TYPE))).text).toBe('ok');
  expect(await statuses()).toMatchObject([
    { text: 'A & B <i>', author: 'bot', content_html: '<p>&lt;b&gt;</p>', busybird: { status_permalink: LINK } },
  ]);
});

test.each(['github', 'gitlab', 'alertmanager', 'uptime-kuma', 'slack', 'standard'])(
  '%s keeps a payload of no known shape',
  async (sender) => {
    const { send, texts } = await setUp({ sender, secret: undefined });
    for (const body of ['{"alerts":7,"monitor":null}', '[null]', 'words']) expect(await send([body, {}])).toBe(200);
    expect((await texts()).sort()).toEqual(['null', 'words', '{"alerts":7,"monitor":null}']);
  },
);

test.each([
  ['{"text":"héllo"}', FORM_TYPE, ['héllo']],
  ['text=a+b&author=me', FORM_TYPE, ['a b']],
  ['50% done, a=b\n', FORM_TYPE, ['50% done, a=b']],
  ['[{"title":"a"},"b"]', JSON_TYPE, ['a', 'b']],
  ['{"error":"disk full"}', JSON_TYPE, ['{"error":"disk full"}']],
  ['{"text":"cut', JSON_TYPE, ['{"text":"cut']],
  ['{"text":"a","created_at":"soon"}', JSON_TYPE, ['{"text":"a","created_at":"soon"}']],
  ['', JSON_TYPE, []],
])('with no sender, %j is taken each time that it comes', async (body, type, wanted) => {
  const { send, texts } = await setUp();
  expect([await send(bearer(body, type)), await send(bearer(body, type))]).toEqual([200, 200]);
  expect((await texts()).sort()).toEqual([...wanted, ...wanted].sort());
});

test('templates see the request without its credentials', async () => {
  const fields = {
    text: '{{ name }} {{ request.headers["x-event"] }} {{ request.query.n }}',
    all: '{{ request | json }}',
  };
  const { send, statuses } = await setUp({ items: 'list', fields });
  const path = `/hooks/in/${encodeURIComponent(SECRET)}?n=1&token=hidden`;
  await send(
    [
      JSON.stringify({ list: [{ name: 'a' }], secret: SECRET }),
      { 'x-event': 'e', 'x-original-uri': path, cookie: 'hidden', authorization: 'Bearer hidden' },
    ],
    path,
  );
  const [{ text, all }] = await statuses();
  expect(text).toBe('a e 1');
  expect(all).toContain('x-event');
  expect(all).not.toMatch(/hidden|whsec/);
});

test('the secret opens its own route alone, and wrong ones show in health but hold nothing up', async () => {
  const { send, get, logs, lastError, texts } = await setUp(
    {},
    { server: { token: 'the-token' }, outputs: { api: { type: 'web-api' } } },
  );
  // The clock stands still, so any delay would never end.
  for (let count = 0; count < 30; count++) expect(await send(['no', { authorization: 'Bearer the-token' }])).toBe(401);
  expect(await send(['yes', { authorization: `Basic ${btoa(`any:${SECRET}`)}` }])).toBe(200);
  expect(await lastError()).toBe('refused a request from 127.0.0.1: the secret is wrong');
  expect([(await get('/hooks/in')).status, (await get('/hooks/in', bearer('')[1])).status]).toEqual([401, 200]);
  expect((await get('/timelines/home/statuses.json', bearer('')[1])).status).toBe(401);
  expect(await texts()).toEqual(['yes']);
  expect(logs.join()).not.toContain(SECRET);
});

test('without a secret it needs the token that can write, even for a ping', async () => {
  const { send, get, lastError } = await setUp(
    { secret: undefined },
    { server: { token: 'the-token', read_token: 'reading' } },
  );
  expect(await send(['a', {}])).toBe(401);
  expect(await lastError()).toContain('it needs the token');
  expect([
    (await get('/hooks/in?token=reading')).status,
    await send(['a', { authorization: 'Bearer the-token' }]),
  ]).toEqual([403, 200]);
});

test('what cannot be stored gets 503, and its redelivery is delivered as news', async () => {
  const phone = await startReceiver();
  const { send, main, texts } = await setUp(
    { sender: 'github' },
    { outputs: { phone: { type: 'webhook', url: phone.url } } },
  );
  vi.spyOn(main.storage, 'putStatuses').mockRejectedValueOnce(new Error('disk full'));
  const sent = github('ping', { zen: 'Calm' });
  expect([await send(sent), await texts()]).toEqual([503, []]);
  expect(await Promise.all([send(sent), send(sent), send(github('ping', { zen: 'Calm' }, { id: 'd2' }))])).toEqual([
    200, 200, 200,
  ]);
  expect(await texts()).toEqual(['o/r: ping: Calm', 'o/r: ping: Calm']);
  await until(() => phone.accepted.length === 2);
});

test('inputs of any name keep their ids apart', async () => {
  const hook = { type: 'webhook', to: 'home' };
  const names = ['a:b', 'my hé'];
  const { post, texts } = await startRouter({
    timelines: { home: {} },
    inputs: Object.fromEntries(names.map((name) => [name, hook])),
  });
  for (const name of names) await post(`/hooks/${name}`, name, { 'idempotency-key': '1' });
  expect((await texts()).sort()).toEqual(names.sort());
});

test('a name that no route can have, and a key that is not base64, are mistakes of the config', async () => {
  const inputs = { 'a*b': { type: 'webhook', to: 'home' } };
  await expect(setUp({}, { inputs })).rejects.toThrow('cannot have *, ? or #');
  await expect(setUp({ sender: 'standard', secret: 'whsec_!' })).rejects.toThrow('must be base64');
});

test('the answer to another method does not repeat the secret', async () => {
  const { request } = await setUp();
  expect((await request('DELETE', `/hooks/in/${SECRET}`)).body.error).toBe(
    'there is no route DELETE /hooks/in/[secret]',
  );
});

test('an input that polls can offer routes too', async () => {
  const files = {
    'own.js': plugin('Input', `() => ({ poll: () => [], routes: (app) => app.get('/own', () => 'here') })`),
  };
  const { get } = await startRouter(
    { plugins: ['./own.js'], timelines: { home: {} }, inputs: { own: { type: 'own', to: 'home' } } },
    { files },
  );
  expect((await get('/own')).text).toBe('here');
});

test('an empty id is no id, so such messages are not edits of one another', async () => {
  const { send, texts } = await setUp();
  await send(bearer({ id: '', text: 'first' }));
  await send(bearer('id=&text=second', FORM_TYPE));
  expect((await texts()).sort()).toEqual(['first', 'second']);
});

test('a compressed body is refused rather than stored as noise, and a mislabelled plain one is taken', async () => {
  const { url, texts, lastError } = await setUp();
  const headers = { ...bearer('')[1], 'content-encoding': 'gzip' };
  const send = async (body) => (await fetch(`${url}/hooks/in`, { method: 'POST', body, headers })).status;
  expect([await send(gzipSync('{"text":"packed"}')), await send('{"text":"plain"}')]).toEqual([415, 200]);
  expect(await lastError()).toContain('the body is compressed');
  expect(await texts()).toEqual(['plain']);
});

test('text that is sent to a misspelt name is told that there is no such route', async () => {
  const { post } = await setUp();
  const { status, body } = await post('/hooks/inn', 'the disk is full');
  expect([status, body.error]).toEqual([404, 'there is no route POST /hooks/inn']);
});
