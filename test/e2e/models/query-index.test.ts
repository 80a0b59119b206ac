import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { LmdbStorage, Main, MemoryStorage, sortStatuses } from 'busybird';
import { TestClock } from 'busybird/testing';
import { expect, test } from 'vitest';
import { readManifest } from '../../../src/storage/index/manifest.ts';
import { openBackend } from '../../../src/storage/lmdb/backend.ts';
import { folderWith } from '../../support/folder.ts';
import { seeded } from '../../support/random.ts';

const SEEDS = Array.from({ length: Number(process.env.SEEDS ?? 2) }, (_, n) => n + 1);
const WORDS =
  'rust trust Rüst kernel in the c++ std::vector ｆｕｌｌ full, 東京 東京大学 大学の 京 x1 Straße a-b 𠮷野家 한국어'.split(
    ' ',
  );
const ORDERS = ['newest', 'oldest', 'level'];
const TIMELINES = ['home', 'other'];

/** The same store, with only the methods of the first release. */
const released = (storage) =>
  Object.assign(storage, { selector: undefined, getArrival: undefined, getFeedCounts: undefined });

function world(seed: number) {
  const random = seeded(seed * 7919);
  const below = (count: number) => Math.floor(random() * count);
  const pick = (list) => list[below(list.length)];
  const words = (most: number) =>
    Array.from({ length: 1 + below(most) }, () => (random() < 0.3 ? `w${below(200)}` : pick(WORDS))).join(' ');
  const id = () => `s${below(900)}`;
  const status = () => ({
    id: id(),
    text: words(4),
    content_html: random() < 0.5 ? `<p>${words(6)}</p>` : undefined,
    author: pick(['Zoë', 'Al', undefined]),
    tags: [`t${below(30)}`],
    user: { screen_name: `Name ${below(5)}` },
    created_at: new Date(Date.UTC(pick([1960, 2023, 2023, 2023, 2200]), 11, 1 + below(30))).toJSON(),
    busybird: {
      level: below(4) - 1,
      interest: pick([undefined, 0.1, 0.5, 0.5000000001, 'high']),
      feed: `f${below(40)}`,
      status_permalink: `https://${pick(['a.test', 'b.a.test', 'c.test'])}/`,
    },
  });
  const term = () =>
    pick(['', '', '', '-']) +
    pick([
      () => words(1),
      () => [...words(1)].slice(below(2), 2 + below(3)).join('') || 'x',
      () => `"${words(2)}"`,
      () => `tag:t${below(30)}`,
      () => `feed:f${below(40)}`,
      () =>
        pick([
          'feed:"name 1"',
          'author:zo',
          'site:a.test',
          'level:>=1',
          'level:0',
          'in:home',
          'is:read',
          'is:unread',
          'is:starred',
        ]),
      () => pick(['after:7d', 'before:2023-12-03', 'after:2100-01-01', 'before:1970-01-01']),
    ])();
  const query = () =>
    Array.from({ length: 1 + below(2) }, () => (random() < 0.2 ? `${term()} OR ${term()}` : term())).join(' ');
  const ids = (count: number) => Array.from({ length: count }, id);
  return { below, pick, status, query, ids, words };
}

async function change(main, { below, pick, status, query, ids, words }) {
  const timeline = main.timeline(pick(TIMELINES));
  const { storage, name } = timeline;
  const edit = (old) => ({ status: { ...old, text: words(3), created_at: status().created_at } });
  await pick([
    () => timeline.add(Array.from({ length: below(300) }, status)),
    () => timeline.add(status()),
    () => timeline.putStatuses({ mode: 'upsert', statuses: Array.from({ length: below(400) }, status) }),
    () => storage.editStatuses({ timeline: name, ids: ids(20), edit }),
    () => timeline.ackStatuses({ ids: ids(200) }),
    () => timeline.unackStatuses({ ids: ids(50) }),
    () => timeline.starStatuses({ ids: ids(10) }),
    () => timeline.deleteStatuses({ ids: ids(pick([10, 2000])) }),
    () => storage.moveStatuses({ from: name, to: pick(TIMELINES), upTo: below(2000), retrace: (trace) => trace }),
    async () => {
      const q = query();
      const unacked = await timeline.getStatuses({ ackState: 'unacked' });
      const matching = unacked.filter((one) => main.parseQuery(q).matches(one, name));
      expect(await timeline.ackStatuses({ query: q }), q).toBe(matching.length);
    },
  ])();
}

/** Asks random queries, and compares the answers with those of reading everything. */
async function compare(main, { below, pick, query }) {
  const log = await main.storage.getArrivals({ count: Infinity, newestFirst: true });
  for (let round = 0; round < 4; round++) {
    const q = query();
    const { matches } = main.parseQuery(q);
    const { results } = await main.search({ query: q, count: 1e4 });
    const named = ({ timeline, status }) => `${timeline} ${status.id}`;
    expect(results.map(named), q).toEqual(log.filter(({ status, timeline }) => matches(status, timeline)).map(named));

    const timeline = main.timeline(pick(TIMELINES));
    const [ackState, order, count] = [pick(['any', 'acked', 'unacked']), pick(ORDERS), 1 + below(30)];
    const all = (await timeline.getStatuses({ ackState })).filter((status) => matches(status, timeline.name));
    const byDate = (list) =>
      sortStatuses(
        list.map(({ id, created_at }) => ({ id, created_at })).sort((a, b) => (a.id < b.id ? 1 : -1)),
      ).reverse();
    const marks = new Map(
      all.map(({ id, busybird }) => [id, 10 * (busybird?.level ?? 0) + (Number(busybird?.interest) || 0)]),
    );
    const best = byDate(all)
      .reverse()
      .sort((a, b) => marks.get(b.id) - marks.get(a.id));
    const expected = { newest: all, oldest: byDate(all), level: best }[order].map(({ id }) => id);
    const start = pick([0, below(expected.length)]);
    // A space makes it a query that has no bookmarks.
    const page = await timeline.getStatuses({
      query: q + ' '.repeat(below(500)),
      ackState,
      order,
      count,
      maxId: start ? expected[start] : undefined,
    });
    expect(
      page.map(({ id }) => id),
      `${q} ${ackState} ${order}`,
    ).toEqual(expected.slice(start, start + count));
  }
}

function mainOn(storage, clock = new TestClock()) {
  const main = new Main({ storage, clock });
  for (const name of TIMELINES) main.timeline(name);
  return main;
}

test.each(SEEDS.flatMap((seed) => ['lmdb', 'memory', 'released'].map((kind) => [kind, seed])))(
  'the index agrees with a scan: %s, seed %i',
  async (kind, seed) => {
    const [clock, path, dice] = [new TestClock(), folderWith(), world(seed)];
    const open = () =>
      mainOn(
        kind === 'lmdb'
          ? new LmdbStorage({ path, clock })
          : kind === 'memory'
            ? new MemoryStorage({ clock })
            : released(new MemoryStorage({ clock })),
        clock,
      );
    let main = open();
    for (let step = 0; step < 40; step++) {
      // Now and then the index is at work during the change and the queries.
      const indexing = dice.below(3) === 0 && main.storage.updateIndex();
      await change(main, dice);
      await clock.advance(dice.below(2000));
      if (dice.below(2) === 0) await main.storage.updateIndex();
      await compare(main, dice);
      await indexing;
      if (kind === 'lmdb' && dice.below(10) === 0) main = await main.storage.close().then(open);
    }
    expect(await main.storage.verify()).toEqual([]);
    await main.storage.close();
  },
);

test('it agrees after kills while it is being built', async () => {
  const path = folderWith();
  const script = `import { LmdbStorage } from ${JSON.stringify(new URL('../../../dist/src/index.js', import.meta.url).href)};
    const storage = new LmdbStorage({ path: process.argv[1] });
    for (let n = 0; ; n++) {
      const statuses = Array.from({ length: 100 }, (_, at) => ({ id: 's' + ((n * 37 + at) % 900), text: 'rust w' + ((n + at + process.pid) % 200) }));
      await storage.putStatuses({ timeline: 'home', mode: 'upsert', statuses });
      storage.updateIndex().then(() => console.log());
      if (n % 3 === 0) await storage.updateIndex();
    }`;
  for (let kills = 1; kills <= 3; kills++) {
    const child = spawn(process.execPath, ['--input-type=module', '-e', script, path]);
    for (let lines = 0; lines < 2 * kills; lines++) await once(child.stdout, 'data');
    child.kill('SIGKILL');
    await once(child, 'close');
    const main = mainOn(new LmdbStorage({ path }));
    await compare(main, world(kills));
    expect(await main.storage.verify()).toEqual([]);
    await main.storage.close();
  }
});

test('verify finds a damaged index, which can be built again, and one of deleted statuses shrinks', async () => {
  const path = folderWith();
  const main = mainOn(new LmdbStorage({ path }));
  await main.timeline('home').add(Array.from({ length: 3000 }, (_, n) => ({ text: `word${n}` })));
  await main.storage.updateIndex();
  const { tables, transact, close } = openBackend(path);
  const chunks = () => Array.from(tables.index.range(Buffer.of(0), Buffer.of(1)), ({ key }) => Buffer.from(key));
  await transact(() => tables.index.remove(chunks().at(-1)));
  await main.timeline('home').ackStatuses();
  expect(await main.storage.verify()).toEqual([expect.stringContaining('the index is damaged')]);
  await main.storage.updateIndex({ afresh: true });
  expect(await main.storage.verify()).toEqual([]);
  await main.timeline('home').deleteStatuses({ ids: null });
  await main.storage.updateIndex();
  expect(await transact(chunks)).toEqual([]);
  await Promise.all([close(), main.storage.close()]);
});

test.each(['any', 'unacked'].flatMap((state) => ORDERS.map((order) => [state, order])))(
  'paging neither skips nor repeats while statuses arrive and are acked: %s, %s',
  async (ackState, order) => {
    const home = mainOn(new MemoryStorage()).timeline('home');
    const ids = Array.from({ length: 30 }, (_, n) => `s${n + 10}`);
    await home.add(ids.map((id) => ({ id, text: 'word', created_at: '2020-01-01' })));
    const seen = [];
    for (let maxId: string | undefined, page = []; !maxId || page.length > 0; maxId = seen.at(-1)) {
      page = (await home.getStatuses({ query: 'word', ackState, order, maxId, count: 7 }))
        .map(({ id }) => id)
        .filter((id) => id !== maxId);
      seen.push(...page);
      await home.ackStatuses({ ids: page });
      await home.add({ text: 'word', created_at: order === 'oldest' ? '2019-01-01' : '2021-01-01' });
    }
    expect(seen).toEqual(order === 'oldest' ? ids : ids.toReversed());
  },
);

test('pages by level go through a whole indexed timeline, past acked statuses and an edit', async () => {
  const main = mainOn(new MemoryStorage());
  const home = main.timeline('home');
  const statusAt = (n) => ({
    id: `s${n}`,
    created_at: new Date(2e12 - (n % 20) * 1000).toJSON(),
    busybird: { level: 2 - Math.floor(n / 100), interest: 1 - Math.floor((n % 100) / 20) / 10 },
  });
  const ids = Array.from({ length: 400 }, (_, n) => `s${n}`);
  await home.add(ids.map((_, n) => statusAt((n * 37) % 400)));
  await main.storage.updateIndex();
  await home.ackStatuses({ ids: ids.slice(0, 150) });
  await home.putStatuses({ mode: 'update', statuses: { id: 's399', busybird: { level: 9 } } });
  const seen = [];
  do {
    const page = await home.getStatuses({ order: 'level', ackState: 'unacked', maxId: seen.pop(), count: 7 });
    seen.push(...page.map(({ id }) => id));
  } while (seen.length < 250 && seen.length % 6 === 1);
  expect(seen).toEqual(['s399', ...ids.slice(150, 399)]);
});

test('a caller that may leave statuses behind waits only for a short segment', async () => {
  const path = folderWith();
  const main = mainOn(new LmdbStorage({ path }));
  await main.timeline('home').add(Array.from({ length: 3000 }, (_, n) => ({ text: `word${n}` })));
  await main.storage.updateIndex({ behind: 2500 });
  const { tables, close } = openBackend(path);
  expect(readManifest(tables.index).upTo).toBe(1024);
  await main.storage.updateIndex();
  expect(await main.storage.verify()).toEqual([]);
  await close();
  await main.storage.close();
});
