import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { busybird, until } from '../../support/command.ts';
import { withHooks } from '../../support/outputs.ts';
import { startRouter } from '../../support/router.ts';

const timelines = { home: {}, other: {} };
const only =
  (name, path, keys = {}, more = {}) =>
  (hook) => ({ timelines, outputs: { [name]: hook(path, keys) }, ...more });
const none = () => ({ timelines });

test.each([
  ['another from', only('a', 'a', { from: 'other' }), ['a 1', 'a 3']],
  ['another when', only('a', 'a', { when: 'text == "3"' }), ['a 1', 'a 3']],
  ['another name and address', only('b', 'b', { was: 'a', from: 'home' }), ['b 1', 'b 2']],
  ['another name', only('b', 'a', { from: 'home' }), ['a 1', 'a 2']],
])('what was chosen is delivered after %s', async (_, next, expected) => {
  const { add, edit, recover, got } = await withHooks(only('a', 'a', { from: 'home' }));
  await Promise.all([add('home', '1'), add('other', '0')]);
  await edit(next);
  await Promise.all([add('home', '2'), add('other', '3')]);
  await recover();
  expect(got).toEqual(expected);
});

test('an output that returns sends what it was owed, and then what is new', async () => {
  const { add, edit, recover, got, deliveries, logs } = await withHooks(only('a', 'a'));
  await add('home', 'owed');
  await edit(none);
  await add('home', 'between');
  expect(logs.at(-2)).toContain('output "a" is not in the config, but is owed 1 status');
  await edit(only('a', 'a'));
  await add('home', 'new');
  await recover();
  expect(got).toEqual(['a owed', 'a new']);
  expect(await deliveries('between')).toMatchObject([
    { state: 'skipped', reason: expect.stringContaining('not in the config') },
  ]);
});

test('a backlog whose output has gone holds retention back by nothing, and a late "was" reclaims it', async () => {
  const more = { timelines: { home: { retention: { max_statuses: 0, include_unacked: true } } } };
  const { add, edit, recover, got, clock, texts, folder } = await withHooks(only('a', 'a', {}, more));
  await add('home', 'old');
  await edit(only('b', 'b', {}, more));
  await until(() => clock.advance(1000).then(async () => (await texts()).length === 0));
  await add('home', 'new');
  for (const command of ['status', 'check']) {
    const { stdout, stderr } = await busybird(folder, [command]);
    expect(stdout + stderr).toMatch(/output "a" .* "was: a" .* busybird forget output "a"/);
  }
  await edit(only('b', 'b', { was: 'a' }, more));
  await recover();
  expect(got).toEqual(['b old', 'b new']);
});

test('forget deletes what is left of a timeline and an output, on record', async () => {
  const { add, edit, folder, router } = await withHooks(only('a', 'a'));
  await add('other', 'x');
  expect((await busybird(folder, ['forget', 'output', 'a'])).stderr).toContain('is in the config');
  await edit(() => ({ timelines: { home: {} } }));
  expect(await router.leftovers()).toEqual([
    { kind: 'timeline', name: 'other', count: 1 },
    { kind: 'output', name: 'a', count: 1 },
  ]);
  await router.forget('output', 'a');
  await router.forget('timeline', 'other');
  expect(await router.leftovers()).toEqual([]);
  expect(await router.why('x')).toMatchObject([{ outcome: 'deleted', deliveries: [{ state: 'skipped' }] }]);
});

test('two outputs with one address keep their own backlogs through a rename of both', async () => {
  const pair = (names, order) => (hook) => ({
    timelines,
    outputs: Object.fromEntries(order.map((from, index) => [names[index], hook('x', { from })])),
  });
  const { add, edit, router } = await withHooks(pair('ab', ['home', 'other']));
  await add('home', '1', '2');
  await edit(pair('cd', ['other', 'home']));
  expect(await router.getOutputs()).toMatchObject([
    { output: 'c', backlog: 0 },
    { output: 'd', backlog: 2 },
  ]);
});

test('retry ends a Retry-After hold', async () => {
  const { add, state, router, recover, got } = await withHooks(only('a', 'a'));
  state.answer = () => [429, '', { 'retry-after': '86400' }];
  await add('home', '1');
  await until(async () => (await router.getOutputs())[0].failures);
  await recover();
  expect(got).toEqual(['a 1']);
});

test('a digest with a limit has the best, counts the rest through a retry, and acks only what it sent', async () => {
  const { add, main, clock, got, receiver, deliveries, recover } = await withHooks(
    only('a', 'a', { digest: '1h', limit: 3, ack: true }),
  );
  const home = main.timeline('home');
  const rated = (id, level, interest) => ({ id, text: id, busybird: { level, interest } });
  await home.add([rated('second', 1, 0.9), rated('third', 1, 0.2)]);
  await add('home', ...Array.from({ length: 1100 }, (_, n) => `${n}`));
  await home.add([rated('first', 2), rated('low', -1, 1)]);
  await until(() => clock.advance(600_000).then(() => receiver.requests.length > 0));
  await recover();
  expect(got).toEqual(['a first+second+third']);
  expect(receiver.accepted.at(-1).data.omitted).toBe(1101);
  expect((await home.getUnackedCounts()).total).toBe(1101);
  expect(await deliveries('low')).toMatchObject([{ state: 'skipped', reason: expect.stringContaining('limit: 3') }]);
  await add('home', 'next');
  await until(() => clock.advance(600_000).then(() => got.length === 2));
  expect(receiver.accepted.at(-1).data.omitted).toBe(0);
});

test('an output chooses by a list as it was when the status arrived', async () => {
  const listing = (word) => only('a', 'a', { when: 'text in lists.words' }, { lists: { words: [word] } });
  const { add, edit, recover, got } = await withHooks(listing('X'));
  await add('home', 'x', 'y');
  await edit(listing('y'));
  await add('home', 'X', 'Y');
  await recover();
  expect(got).toEqual(['a x', 'a Y']);
});

test('a digest goes on after the clock is set back', async () => {
  const { add, state, clock, got, router } = await withHooks(only('a', 'a', { digest: '1h' }));
  state.answer = () => 200;
  const now = clock.now.bind(clock);
  const ahead = vi.spyOn(clock, 'now').mockImplementation(() => now() + 1e11);
  await add('home', '1');
  await until(() => clock.advance(600_000).then(async () => (await router.getOutputs())[0].backlog === 0));
  ahead.mockRestore();
  await add('home', '2');
  await until(() => clock.advance(600_000).then(() => got.length === 2));
  expect(got).toEqual(['a 1', 'a 2']);
});

test('after a backup is restored, a new message has a new id', async () => {
  const { add, recover, receiver, folder, main, stop } = await withHooks(only('a', 'a'));
  await recover();
  await main.storage.backup(join(folder, 'backup'));
  await add('home', '1');
  await recover();
  await stop();
  rmSync(join(folder, 'data'), { recursive: true });
  cpSync(join(folder, 'backup'), join(folder, 'data'), { recursive: true });
  const again = await startRouter(
    { timelines, outputs: { a: { type: 'webhook', url: `${receiver.url}/a` } } },
    { folder },
  );
  await again.main.timeline('home').add({ text: '2' });
  await until(() => receiver.requests.length === 2);
  expect(new Set(receiver.requests.map(({ headers }) => headers['webhook-id'])).size).toBe(2);
});

test('the health of an output reads none of its backlog, and does not count what was deleted', async () => {
  const { add, router, main } = await withHooks(only('a', 'a', { digest: '1d' }));
  await add('home', ...Array.from({ length: 2000 }, (_, n) => `${n}`));
  await router.deliveryLoop('a').output.deliveryRecord.backlog.catchUp();
  const read = vi.spyOn(main.storage, 'getArrivals');
  await main.timeline('home').deleteStatuses({ ids: ['5', '6'] });
  expect((await router.getOutputs())[0].backlog).toBe(1998);
  expect(read).not.toHaveBeenCalled();
});

test('a run of identical refusals pauses the output, and all goes out in order once it is mended', async () => {
  const { add, state, router, recover, got } = await withHooks(only('a', 'a'));
  state.answer = (text) => [400, `no such channel (request 2024-abcd-${text})`];
  await add('home', ...'12345678');
  await until(async () => (await router.getOutputs())[0].state === 'paused');
  expect(await router.getOutputs()).toMatchObject([{ backlog: 3, set_aside: 5 }]);
  await recover();
  expect(got).toEqual([...'12345678'].map((text) => `a ${text}`));
});

test('why tells where a status stands with each output', async () => {
  const { add, state, folder, deliveries, get } = await withHooks((hook) => ({
    timelines,
    outputs: {
      sent: hook('s'),
      picky: hook('p', { when: 'level > 1' }),
      broken: hook('b', { when: 'status.score > 1' }),
      daily: hook('d', { digest: '1d' }),
      elsewhere: hook('e', { from: 'other' }),
      api: { type: 'web-api' },
    },
  }));
  state.answer = (text) => (text === 'rude' ? [400, 'too rude'] : 200);
  await add('home', 'rude', 'fine');
  await until(async () => (await deliveries('fine'))[0].state === 'sent');
  expect((await get('/why.json?q=fine')).body.results[0].deliveries).toEqual([
    { output: 'sent', state: 'sent', at: '2024-01-01T00:00:00.000Z', reason: null },
    { output: 'picky', state: 'skipped', at: null, reason: 'it does not match when: level > 1' },
    expect.objectContaining({ output: 'broken', state: 'skipped', reason: expect.stringMatching(/failed.*score/) }),
    { output: 'daily', state: 'waiting', at: '2024-01-02T00:00:00.000Z', reason: 'for its next digest' },
  ]);
  expect((await busybird(folder, ['why', 'rude'])).stdout).toMatch(
    /sent: set aside .*: HTTP 400 Bad Request: too rude/,
  );
});

test('send shows a digest of recent statuses', async () => {
  const { add, state, folder, got } = await withHooks(only('a', 'a', { digest: '1000w', when: 'text != "2"' }));
  state.answer = () => 200;
  await add('home', '1', '2', '3');
  await busybird(folder, ['send', 'a']);
  expect(got).toEqual(['a 1+3']);
});

test('what arrives while its timeline is being renamed is delivered', async () => {
  const { add, edit, recover, got, main } = await withHooks(only('a', 'a', { from: 'home' }));
  const putState = main.storage.putState.bind(main.storage);
  vi.spyOn(main.storage, 'putState').mockImplementation(async (args) => {
    await putState(args);
    if (args.entries.some(({ key, value }) => key === 'names/renames' && value)) await add('home', 'meanwhile');
  });
  await edit(only('a', 'a', { from: 'news' }, { timelines: { news: { was: 'home' } } }));
  await recover();
  expect(got).toEqual(['a meanwhile']);
});

test('a late "was" brings what the heir itself had skipped', async () => {
  const broken = { when: 'status.score > 1' };
  const { add, edit, recover, got } = await withHooks((hook) => ({
    timelines,
    outputs: { a: hook('a'), b: hook('b', broken) },
  }));
  await add('home', '1');
  await edit(only('b', 'b', { ...broken, was: 'a' }));
  await recover();
  expect(got).toEqual(['b 1']);
});

test('a late "was" keeps two refused digests that end with the same status', async () => {
  const picky = { digest: '1h', when: 'text == "2"' };
  const { add, edit, state, clock, router, got } = await withHooks((hook) => ({
    timelines,
    outputs: { a: hook('a', { digest: '1h' }), b: hook('b', picky) },
  }));
  const tick = (isDone: () => unknown) => until(() => clock.advance(600_000).then(isDone));
  state.answer = () => 400;
  await add('home', '1', '2');
  await tick(async () => (await router.getOutputs()).every(({ set_aside }) => set_aside === 1));
  await edit(only('b', 'b', { ...picky, was: 'a' }));
  state.answer = () => 200;
  await router.retry('b');
  await tick(() => got.length === 2);
  expect(got.sort()).toEqual(['b 1', 'b 2']);
});

test('a "was" that is written anew reclaims a later output of that name', async () => {
  const { add, edit, recover, got } = await withHooks(only('a', 'a'));
  await edit(only('b', 'b', { was: 'a', from: 'other' }));
  await edit((hook) => ({ timelines, outputs: { a: hook('a'), b: hook('b', { from: 'other' }) } }));
  await add('home', '1');
  await edit(only('b', 'b', { was: 'a', from: 'other' }));
  await recover();
  expect(got).toEqual(['b 1']);
});
