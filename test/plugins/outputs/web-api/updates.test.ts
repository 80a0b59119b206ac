import { get } from 'node:http';
import { defer, finalize } from 'rxjs';
import { expect, test, vi } from 'vitest';
import { startApi } from './api.ts';

const POLLS = [
  ['/timelines/home/updates/unacked_counts.json?total=0', { total: 0 }],
  ['/updates/unacked_counts.json?tl_home=0&tl_missing=0', { home: { total: 0 } }],
] as const;

/** A router, and a way to wait until its timeline has so many watchers. */
async function startWatched() {
  const api = await startApi();
  const timeline = api.main.timeline('home');
  const watch = timeline.watchUnackedCounts.bind(timeline);
  let watchers = 0;
  timeline.watchUnackedCounts = (args) =>
    defer(() => {
      watchers += 1;
      return watch(args).pipe(finalize(() => (watchers -= 1)));
    });
  return { ...api, watchedBy: (count: number) => vi.waitUntil(() => watchers === count, { timeout: 10_000 }) };
}

test.for(POLLS)('%s is freed when its client goes', async ([path]) => {
  const api = await startWatched();
  const poll = get(api.url + path).on('error', () => {});
  await api.watchedBy(1);
  poll.destroy();
  await api.watchedBy(0);
  expect(api.logs.filter((line) => line.startsWith('error'))).toEqual([]);
});

test.for(POLLS)('%s gets the present counts when the router stops', async ([path, counts]) => {
  const api = await startWatched();
  const polls = Array.from({ length: 20 }, () => api.get(path));
  await api.watchedBy(20);
  await api.stop();
  for (const { status, body } of await Promise.all(polls)) {
    expect([status, body]).toEqual([200, { error: null, unacked_counts: counts }]);
  }
});

test.for(POLLS)('HEAD %s does not wait', async ([path]) => {
  const api = await startApi();
  expect((await api.request('HEAD', path)).status).toBe(200);
});

test.for(['total=', 'total=many', 'total=0&total=1'])('%s is answered at once', async (query) => {
  const api = await startApi();
  const { body } = await api.get(`/timelines/home/updates/unacked_counts.json?${query}`);
  expect(body.unacked_counts).toEqual({ total: 0 });
});
