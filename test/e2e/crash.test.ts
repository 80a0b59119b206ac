import { setTimeout } from 'node:timers/promises';
import { LmdbStorage } from 'busybird';
import { expect, test } from 'vitest';
import { startCommand } from '../support/command.ts';
import { folderWith } from '../support/folder.ts';
import { seeded } from '../support/random.ts';
import { rss, startSite } from '../support/site.ts';

const ROUNDS = Number(process.env.CRASH_ROUNDS ?? 5);

test(`what was confirmed outlives ${ROUNDS} kills under writes, acks and polls`, { timeout: ROUNDS * 20_000 }, async ({
  annotate,
}) => {
  const random = seeded(7);
  let published = 0;
  const site = await startSite(() => rss(Array.from({ length: published }, (_, index) => `entry ${index}`)));
  const folder = folderWith({
    'busybird.yaml': {
      timelines: { home: { filters: [{ type: 'level', add: 1, when: 'id.endsWith("a")' }] } },
      inputs: { site: { type: 'rss', url: site.url, to: 'home' } },
      outputs: { api: { type: 'web-api' } },
    },
  });
  const confirmed = { posts: new Set<string>(), acks: new Set<string>(), entries: 0 };
  let serial = 0;

  for (let round = 0; round < ROUNDS; round++) {
    const { post, kill } = await startCommand(folder);
    const write = async () => {
      const ids = [`${++serial}a`, `${serial}b`];
      if (
        (
          await post(
            '/timelines/home/statuses.json',
            ids.map((id) => ({ id })),
          )
        ).status !== 200
      )
        return;
      for (const id of ids) confirmed.posts.add(id);
      const acked = ids[Math.floor(random() * 2)] ?? '';
      if ((await post('/timelines/home/ack.json', { ids: acked })).status === 200) confirmed.acks.add(acked);
    };
    const poll = async () => {
      const listed = ++published;
      if ((await post('/inputs/site/poll.json')).status === 200) confirmed.entries = listed;
    };
    const workers = [write, write, write, write, poll].map(async (work) => {
      for (;;) await work();
    });
    const ended = Promise.allSettled(workers);
    await setTimeout(50 + random() * 400);
    await kill('SIGKILL');
    await ended;

    const storage = new LmdbStorage({ path: `${folder}/data` });
    const stored = await storage.getStatuses({ timeline: 'home' });
    const acked = new Map(stored.map(({ id, busybird }) => [id, Boolean(busybird?.acked_at)]));
    const entries = stored.flatMap(({ text }) => (text ? Number(text.slice('entry '.length)) : []));
    expect([...confirmed.posts].filter((id) => !acked.has(id))).toEqual([]);
    expect([...confirmed.acks].filter((id) => !acked.get(id))).toEqual([]);
    expect(entries.sort((a, b) => a - b)).toEqual(
      Array.from({ length: Math.max(confirmed.entries, entries.length) }, (_, at) => at),
    );
    expect((await storage.getUnackedCounts({ timeline: 'home' })).total).toBe(
      [...acked.values()].filter((is) => !is).length,
    );
    expect(await storage.verify()).toEqual([]);
    await storage.close();
  }
  expect(confirmed.acks.size).toBeGreaterThan(0);
  await annotate(`confirmed: ${confirmed.posts.size} posts, ${confirmed.acks.size} acks, ${confirmed.entries} entries`);
});
