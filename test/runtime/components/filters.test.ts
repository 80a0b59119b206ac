import { expect, test } from 'vitest';
import { mistakesIn } from '../../support/config.ts';
import { plugin } from '../../support/plugins.ts';
import { startRouter } from '../../support/router.ts';

const API = { api: { type: 'web-api' } };
const THROWS = plugin(
  'Filter',
  `() => busybird.mapStatus((status) => { if (status.text === 'bad') throw new Error('no good'); return status; })`,
);

test('a status that does not match keeps its place, also around a chain', async () => {
  const { main } = await startRouter({
    chains: {
      raise: [
        { type: 'level', add: 1 },
        { type: 'drop', when: 'text == "c"' },
      ],
    },
    timelines: { home: { filters: [{ type: 'chain', use: 'raise', when: 'text != "b"' }] } },
  });
  await main.timeline('home').add([...'abcd'].map((text) => ({ text })));
  const arrivals = await main.storage.getArrivals({ count: 9 });
  expect(arrivals.map(({ status }) => `${status.text}${status.busybird?.level ?? ''}`)).toEqual(['a1', 'b', 'd1']);
});

test('a condition that fails is no match, and is logged once with its place', async () => {
  const { main, texts, logs } = await startRouter(
    'timelines:\n  home:\n    filters:\n      - type: drop\n        when: status.absent > 1\n',
  );
  for (const text of 'ab') await main.timeline('home').add({ text });
  expect(await texts()).toHaveLength(2);
  expect(logs.filter((line) => line.includes('condition'))).toEqual([expect.stringContaining('busybird.yaml:5:15')]);
});

test.each([
  ['pass', 200, ['bad', 'good']],
  ['drop', 200, ['good']],
  ['fail', 503, []],
])('on_error: %s', async (on_error, status, stored) => {
  const { post, texts } = await startRouter(
    { plugins: ['./own.ts'], timelines: { home: { filters: [{ type: 'own', on_error }] } }, outputs: API },
    { files: { 'own.ts': THROWS } },
  );
  expect((await post('/timelines/home/statuses.json', [{ text: 'good' }, { text: 'bad' }])).status).toBe(status);
  expect((await texts()).sort()).toEqual(stored);
});

test('copy and move go through the other timeline’s filters', async () => {
  const { main, texts, statuses } = await startRouter({
    timelines: {
      home: {
        filters: [
          { type: 'copy', to: 'later', when: 'text == "both"' },
          { type: 'move', to: 'later', when: 'text == "away"' },
        ],
      },
      later: { filters: [{ type: 'level', set: 3 }] },
    },
  });
  await main.timeline('home').add(['stays', 'both', 'away'].map((text) => ({ id: text, text })));
  expect((await texts()).sort()).toEqual(['both', 'stays']);
  expect((await statuses('later')).map(({ id, busybird }) => `${id} ${busybird?.level}`).sort()).toEqual([
    'away 3',
    'both 3',
  ]);
});

test('a move that its target refuses is refused too', async () => {
  const timelines = {
    home: { filters: [{ type: 'move', to: 'later' }] },
    later: { filters: [{ type: 'own', on_error: 'fail' }] },
  };
  const { main } = await startRouter({ plugins: ['./own.ts'], timelines }, { files: { 'own.ts': THROWS } });
  await expect(main.timeline('home').add({ text: 'bad' })).rejects.toThrow('no good');
});

test('a cycle is a config error, also through chains', async () => {
  expect(
    await mistakesIn(`chains:
  back: [{ type: copy, to: a }]
  self: [{ type: chain, use: self }]
timelines:
  a: { filters: [{ type: move, to: b }] }
  b: { filters: [{ type: chain, use: back }] }
`),
  ).toEqual([
    '2:28: this makes a cycle: timeline "a" → timeline "b" → chain "back" → timeline "a"',
    '3:30: this makes a cycle: chain "self" → chain "self"',
  ]);
});

test('drops are listed a page at a time, and can be restored', async () => {
  const { get, post, texts } = await startRouter({
    timelines: { home: { filters: [{ name: 'no ads', type: 'drop', when: 'text.startsWith("ad")' }] } },
    outputs: API,
  });
  await post(
    '/timelines/home/statuses.json',
    ['ad 1', 'news', 'ad 2'].map((text) => ({ id: text, text })),
  );
  const first = (await get('/timelines/home/dropped.json?count=1')).body;
  expect(first.dropped).toMatchObject([
    { filter: 'no ads', reason: expect.stringContaining('dropped it: when text.startsWith'), status: { id: 'ad 2' } },
  ]);
  expect((await get(`/timelines/home/dropped.json?cursor=${first.cursor}`)).body).toMatchObject({
    dropped: [{ status: { id: 'ad 1' } }],
    cursor: null,
  });
  expect((await post('/timelines/home/restore.json', { ids: ['ad 1'] })).body.count).toBe(1);
  expect((await texts()).sort()).toEqual(['ad 1', 'news']);
  expect((await get('/timelines/home/dropped.json')).body.dropped).toHaveLength(1);
});

test('a filter that a reload keeps still tells where the condition among its options failed', async () => {
  const { main, runtime } = await startRouter({
    timelines: { home: { filters: [{ type: 'keep', when: 'status.absent > 1' }] } },
  });
  await runtime.reload();
  await main.timeline('home').add({ text: 'a' });
  const [drop] = await main.timeline('home').drops.list(1);
  expect(drop?.steps.map(({ action }) => action)).toEqual(['undecided', 'dropped']);
});
