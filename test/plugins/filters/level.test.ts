import { expect, test } from 'vitest';
import { startRouter } from '../../support/router.ts';

test.each([
  [{ set: 3 }, 3],
  [{ add: -2 }, -1],
  [{ set: 0, add: 2 }, 2],
])('level %o', async (options, level) => {
  const router = await startRouter({ timelines: { home: { filters: [{ type: 'level', ...options }] } } });
  await router.main.timeline('home').add({ busybird: { level: 1, note: 'kept' } });
  expect(await router.statuses()).toMatchObject([{ busybird: { level, note: 'kept' } }]);
});
