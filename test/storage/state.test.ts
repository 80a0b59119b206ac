import { expect, test } from 'vitest';
import { MemoryStorage } from '../../src/storage/memory.ts';
import { StateSpace } from '../../src/storage/state.ts';
import { TestClock } from '../../src/system/test-clock.ts';

function setUp() {
  const clock = new TestClock();
  const storage = new MemoryStorage({ clock });
  const space = (name = 'own') => new StateSpace(storage, clock, name);
  return { clock, storage, space, state: space() };
}

test('a value is kept in its own space until it is deleted', async () => {
  const { state, space } = setUp();
  await state.set('k', { list: [null] });
  expect(await space().get('k')).toEqual({ list: [null] });
  expect(await space('other').get('k')).toBeUndefined();
  await state.delete('k');
  expect(await state.get('k')).toBeUndefined();
});

test('any text is a key of its own', async () => {
  const { state } = setUp();
  const keys = ['', '/', '\ud800', '\ud801', '語'.repeat(100), 'x'.repeat(10_000), `${'x'.repeat(10_000)}y`];
  for (const [index, key] of keys.entries()) await state.set(key, index);
  expect(await Promise.all(keys.map((key) => state.get(key)))).toEqual([...keys.keys()]);
});

test('a value is forgotten when its ttl has passed', async () => {
  const { state, clock } = setUp();
  await state.set('brief', 1, { ttl: 1000 });
  await state.set('endless', 2, { ttl: Infinity });
  await clock.advance(999);
  expect(await state.get('brief')).toBe(1);
  await clock.advance(1);
  expect([await state.get('brief'), await state.get('endless')]).toEqual([undefined, 2]);
});

test('held writes are seen by their writer alone until they are committed', async () => {
  const { state, space, storage } = setUp();
  const read = (from: StateSpace) => Promise.all([from.get('old'), from.get('new')]);
  await state.set('old', 1);
  state.hold();
  await state.delete('old');
  await state.set('new', 2);
  expect(await read(state)).toEqual([undefined, 2]);
  expect(await read(space())).toEqual([1, undefined]);
  const entries = state.release();
  expect(await read(state)).toEqual([1, undefined]);
  await storage.putState({ entries });
  expect(await read(space())).toEqual([undefined, 2]);
});

test('a held value shares nothing with its caller', async () => {
  const { state } = setUp();
  const list = [1];
  state.hold();
  await state.set('k', list);
  list.push(2);
  (await state.get<number[]>('k'))?.push(3);
  expect(await state.get('k')).toEqual([1]);
});

test('entries lists its own keys by prefix, in order, without those that have expired', async () => {
  const [storage, clock] = [new MemoryStorage(), new TestClock()];
  const [state, other] = ['one', 'other'].map((name) => new StateSpace(storage, clock, name));
  await Promise.all([
    state.set('a 2', 2),
    state.set('a 1', 1),
    state.set('a 3', 3, { ttl: 5 }),
    state.set('b', 0),
    other.set('a 4', 4),
  ]);
  await clock.advance(5);
  const list = async (options?: { after: string }) => {
    const found = [];
    for await (const entry of state.entries('a ', options)) found.push(entry.join('='));
    return found;
  };
  expect([await list(), await list({ after: 'a 1' })]).toEqual([['a 1=1', 'a 2=2'], ['a 2=2']]);
});
