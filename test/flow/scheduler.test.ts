import { expect, test } from 'vitest';
import { plugin } from '../support/plugins.ts';
import { startRouter } from '../support/router.ts';

test('with a concurrency of 1, a small batch is stored after the large one before it', async () => {
  const { main } = await startRouter({
    timelines: { home: { concurrency: 1, filters: [{ type: 'dedupe', by: 'text' }] } },
  });
  const home = main.timeline('home');
  await Promise.all([
    home.add(Array.from({ length: 1900 }, (_, n) => ({ text: `large ${n}` }))),
    home.add({ text: 'small' }),
  ]);
  expect((await main.storage.getArrivals({ count: 1, newestFirst: true }))[0].status.text).toBe('small');
});

test('batches that enter two timelines in opposite orders all get through', async () => {
  const create = `() => busybird.mapBatch(async (statuses, batch) => {
    for (const timeline of statuses[0].route) await batch.sendTo(timeline, statuses);
    return statuses;
  })`;
  const strict = { concurrency: 1, filters: [{ type: 'level', add: 1 }] };
  const timelines = {
    left: { filters: [{ type: 'own' }] },
    right: { filters: [{ type: 'own' }] },
    a: strict,
    b: strict,
  };
  const { main, texts } = await startRouter(
    { plugins: ['./own.mjs'], timelines },
    { files: { 'own.mjs': plugin('Filter', create) } },
  );
  await Promise.all([
    main.timeline('left').add({ text: 'x', route: ['a', 'b', 'a'] }),
    main.timeline('right').add({ text: 'y', route: ['b', 'a'] }),
  ]);
  expect([(await texts('a')).sort(), (await texts('b')).sort()]).toEqual([
    ['x', 'x', 'y'],
    ['x', 'y'],
  ]);
});
