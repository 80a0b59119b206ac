import { expect, test } from 'vitest';
import { runTest } from '../../../src/runtime/dry-runs/config-tests.ts';
import { inSandbox } from '../../../src/runtime/router/engine.ts';
import { load } from '../../support/config.ts';
import { recordingLog } from '../../support/router.ts';

async function differences(filters: object[], given: unknown[], expected: object) {
  const tests = [{ into: 'home', given, expect: expected }];
  const config = await load(JSON.stringify({ timelines: { home: { filters }, later: {} }, tests }));
  return runTest(config, config.tests[0], recordingLog().log, inSandbox);
}

test.each([
  [{ feed: 'Site' }, 'feed == "Site" && feed_url == ""'],
  [{ feed: 2600 }, 'feed == "2600"'],
  [{ feed_url: 'https://example.org/rss' }, 'feed_url.endsWith("/rss")'],
  [{ feed: 'Site', feed_url: 'https://example.org/rss' }, 'feed == "Site" && feed_url.endsWith("/rss")'],
  [{ age: '3d' }, 'age >= duration("3d") && age < duration("73h")'],
  [{ link: 'https://example.org/' }, 'link == "https://example.org/"'],
  [{ content: '<b>bold</b>' }, 'content == "bold"'],
  [{ source: 'blog', author: 'Ann', level: 2 }, 'source == "blog" && author == "Ann" && level == 2'],
  [{ id: 7, tags: 'rust' }, 'id == "7" && "rust" in tags'],
  [{ feed: 'own', age: 42 }, 'status.feed == "own" && status.age == 42'],
])('a status given with %j matches %s', async (fields, when) => {
  const given = [
    { text: 'match', ...fields },
    { text: 'other', feed: 'Other' },
  ];
  expect(await differences([{ type: 'drop', when }], given, { dropped: 'match', kept: 'other' })).toEqual([]);
});

test('an age that is no duration is reported', async () => {
  expect(await differences([], ['a', { text: 'b', age: '3 dayz' }], { kept: 'a' })).toEqual([
    expect.stringMatching(/^the age of item 2 of given: .*3 dayz/),
  ]);
});

const hold = (keys) => ({ type: 'hold', ...keys });

test('a wait ends a batch, and moves the clock for windows and memory', async () => {
  const burst = ['a', { wait: '9m' }, 'b', { wait: '10m' }, 'c', { wait: '10m' }];
  expect(await differences([hold({ quiet: '10m', keep: 'last' })], burst, { dropped: 'a', kept: ['b', 'c'] })).toEqual(
    [],
  );

  const link = 'https://example.org/';
  const again = [{ id: 'a', link }, { wait: '59m' }, { id: 'b', link }, { wait: '2h' }, { id: 'c', link }];
  expect(await differences([{ type: 'dedupe', within: '1h' }], again, { kept: ['a', 'c'], dropped: 'b' })).toEqual([]);
});

test('each of two holds in a row closes at its own time', async () => {
  const filters = [hold({ for: '5m' }), { type: 'keep', when: 'age == duration("5m")' }, hold({ for: '5m' })];
  expect(await differences(filters, ['a', { wait: '10m' }], { kept: 'a' })).toEqual([]);
  expect(await differences(filters, ['a', { wait: '9m59s' }], { held: 'a' })).toEqual([]);
  const moving = [...filters, { type: 'move', to: 'later' }];
  expect(await differences(moving, ['a', { wait: '1d' }], { in: { later: 'a' } })).toEqual([]);
});

test.each(['kept', 'dropped', 'acked'])('what is still held is not %s, and the failure says why', async (fate) => {
  expect(await differences([hold({ for: '5m' })], ['a', { wait: '4m' }], { [fate]: 'a' })).toEqual([
    `"a": expected ${fate}, but it is still held`,
    expect.stringMatching(/"hold" .* held it: from .* until/),
  ]);
});

test('what has gone on is not held', async () => {
  expect(await differences([], ['a'], { held: 'a' })).toEqual(['"a": expected held, but it was kept']);
});

test.each([600, 'soon', '-1m', null])('a wait of %j is reported', async (wait) => {
  expect(await differences([], ['a', { wait }], { kept: 'a' })).toEqual([
    expect.stringMatching(/^the wait of item 2 of given: .* is not a duration/),
  ]);
});

test('a status may have a field called wait', async () => {
  const filters = [{ type: 'drop', when: 'status.wait == "long"' }];
  expect(await differences(filters, [{ text: 'a', wait: 'long' }], { dropped: 'a' })).toEqual([]);
});
