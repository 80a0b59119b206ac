import { MemoryStorage } from 'busybird';
import { TestClock } from 'busybird/testing';
import { expect, test } from 'vitest';
import { Housekeeping } from '../../../src/runtime/retention/housekeeping.ts';

test('the rest after a slow sweep holds for the next process too', async () => {
  const clock = new TestClock();
  let sweeps = 0;
  const expire = () => {
    sweeps += 1;
    return clock.advance(60);
  };
  const deps = {
    clock,
    storage: new MemoryStorage(),
    feeds: { expire },
    main: { getAllTimelines: () => [] },
    deliveryRecords: { all: async () => [] },
  };
  const tidyAnew = () =>
    new Housekeeping(
      deps,
      () => [],
      () => [],
    ).tidy();
  await tidyAnew();
  await clock.advance(59_000);
  await tidyAnew();
  expect(sweeps).toBe(1);
  await clock.advance(1000);
  await tidyAnew();
  expect(sweeps).toBe(2);
});
