import { TestClock } from 'busybird/testing';
import { expect, test, vi } from 'vitest';
import { statePrefix } from '../../../src/storage/state.ts';
import { until } from '../../support/command.ts';
import { startReceiver } from '../../support/receiver.ts';
import { startRouter } from '../../support/router.ts';

const DAY = 86_400_000;

async function setUp(home: object, outputs = {}) {
  const clock = new TestClock();
  const router = await startRouter({ timelines: { home, other: {} }, outputs }, { clock });
  const timeline = router.main.timeline('home');
  const ids = async () =>
    (await router.statuses())
      .map(({ id }) => id)
      .sort()
      .join('');
  const eventually = (holds: () => Promise<unknown>, step = 1000) => until(() => clock.advance(step).then(holds));
  /** Each letter is a status, a day newer than the one before. Capitals are acked. */
  const add = async (letters: string) => {
    const now = clock.now();
    for (const [index, id] of [...letters].entries()) {
      const then = vi.spyOn(clock, 'now').mockReturnValue(now - (letters.length - index) * DAY);
      await timeline.add({ id, busybird: { starred: id === 'S' } });
      then.mockRestore();
    }
    await timeline.ackStatuses({ ids: letters.match(/[A-Z]/g) ?? [] });
  };
  const leaves = async (expected: string) => {
    // If the clock jumps during a round, the round seems long, and housekeeping then rests for up to an hour.
    await eventually(async () => (await ids()).length <= expected.length, 60_000);
    expect(await ids()).toBe(expected);
  };
  return { ...router, clock, timeline, add, leaves, eventually };
}

test.each([
  [{ max_statuses: 4 }, 'SaBCdE', 'ESad'],
  [{ max_statuses: 1 }, 'SaBCdE', 'Sad'],
  [{ max_statuses: 2, include_unacked: true }, 'SaBCdE', 'Sd'],
  [{ max_age: '60h' }, 'SaBCDe', 'DSae'],
  [{ max_age: '60h', include_unacked: true }, 'SaBCDe', 'DSe'],
])('%j cuts %s to %s, and spares other timelines', async (retention, letters, left) => {
  const { add, leaves, main, statuses } = await setUp({ retention });
  await main.timeline('other').add({ created_at: '2001-01-01', busybird: { acked_at: '2001-01-01' } });
  await add(letters);
  await leaves(left);
  expect(await statuses('other')).toHaveLength(1);
});

test('max_age spares what arrived within it, whatever its date, and a cut leaves a record for 90 days', async () => {
  const { timeline, leaves, clock, runtime } = await setUp({ retention: { max_age: '2d' } });
  const acked = { acked_at: '2001-01-01', status_permalink: 'https://a.test/old' };
  await timeline.add({ id: 'o', text: 'old news', created_at: '2001-01-01', busybird: acked });
  await clock.advance(DAY);
  await leaves('o');
  await clock.advance(DAY);
  await leaves('');
  const record = { outcome: 'deleted', story: ['it was cut by retention (max_age)'], status: { text: 'old news' } };
  for (const query of ['a.test/old', 'news']) expect(await runtime.router.why(query)).toMatchObject([record]);
  await clock.advance(91 * DAY);
  expect(await runtime.router.why('news')).toEqual([]);
});

test('a status is cut when it comes of age, though nothing else happens', async () => {
  const { add, leaves, clock } = await setUp({ retention: { max_age: '36h' } });
  await add('AB');
  await leaves('B');
  await clock.advance(DAY);
  await leaves('');
});

test('what an output has yet to deliver is spared until it has', async () => {
  let isDown = true;
  const { url, accepted } = await startReceiver(() => (isDown ? 500 : 200));
  const outputs = { hook: { type: 'webhook', url, when: 'id == "A"', retry: { max: '1s' }, timeout: '1d' } };
  const { add, leaves } = await setUp({ retention: { max_statuses: 0 } }, outputs);
  await add('AB');
  await leaves('A');
  isDown = false;
  await leaves('');
  expect(accepted[0].data.status.id).toBe('A');
});

test('keys that have expired leave the store', async () => {
  const { timeline, main, clock, eventually } = await setUp({
    filters: [{ type: 'dedupe', by: 'text', within: '1h' }],
  });
  const keys = async () => (await main.storage.listState({ prefix: statePrefix('filter'), count: 9 })).length;
  await timeline.add({ text: 'old' });
  await until(keys);
  await clock.advance(3_600_000);
  await timeline.add({ text: 'new' });
  await eventually(async () => (await keys()) === 1);
  expect(await timeline.add({ text: 'new' })).toBe(0);
});
