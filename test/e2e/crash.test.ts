import { mkdirSync, watch } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { TestClock } from 'busybird/testing';
import { afterAll, expect, test } from 'vitest';
import { busybird, spawnCommand, startCommand } from '../support/command.ts';
import { crashScene } from '../support/crash-scene.ts';
import { folderWith, write } from '../support/folder.ts';
import { holdScene, MINUTE } from '../support/hold-scene.ts';
import { expectMigrated, oldStore } from '../support/old-store.ts';
import { seeded } from '../support/random.ts';
import { startRouter } from '../support/router.ts';

const KILLS = Number(process.env.CRASH_KILLS ?? 10);
const SEED = Number(process.env.CRASH_SEED ?? 7);

/** Every check reads the whole store, so a long run takes a new one now and then. */
const KILLS_PER_STORE = 40;

const MIGRATION_KILLS = Math.ceil(KILLS / 5);
const HOLD_KILLS = Math.ceil(KILLS * 0.4);
/** Each store has other rules, so these change more often. */
const HOLD_KILLS_PER_STORE = 8;

const SHIFT_CLOCK = new URL('../support/shift-clock.js', import.meta.url);

const totals = new Map<string, number>();
const count = (what: string, more = 1) => totals.set(what, (totals.get(what) ?? 0) + more);

afterAll(() => {
  process.stdout.write(`seed ${SEED}: ${Array.from(totals, ([what, total]) => `${total} ${what}`).join(', ')}\n`);
});

/** A test for each store, so that one failure does not end the run, and can be run again alone. */
function stores(kills: number, perStore = KILLS_PER_STORE) {
  return Array.from({ length: Math.ceil(kills / perStore) }, (_, index) => ({
    number: index + 1,
    kills: Math.min(perStore, kills - index * perStore),
    random: seeded(Math.imul(SEED + index, 2654435761)),
  }));
}

/** Kills a command as it writes to the store, so that no kill is wasted on its start. False if it finished first. */
async function killAtWrite(folder: string, args: string[], nth: number, env?: Record<string, string>) {
  const data = join(folder, 'data');
  mkdirSync(data, { recursive: true });
  const { child, exited } = spawnCommand(folder, args, env);
  let writes = 0;
  const watcher = watch(data, (_, name) => name === 'data.mdb' && ++writes === nth && child.kill('SIGKILL'));
  const { code, stderr } = await exited.finally(() => watcher.close());
  if (child.signalCode === 'SIGKILL') return true;
  expect(code, stderr).toBe(0);
  return false;
}

test.for(stores(KILLS - MIGRATION_KILLS - HOLD_KILLS))(
  'store $number keeps what was confirmed through $kills kills under posts, acks, polls, edits, renames and deliveries',
  { timeout: KILLS_PER_STORE * 20_000 },
  async ({ kills, random }) => {
    const scene = await crashScene(random);

    async function killRouter() {
      const { post, kill } = await startCommand(scene.folder);
      const workers = [scene.write, scene.write, scene.write, scene.poll].map(async (work) => {
        for (;;) await work(post);
      });
      const ended = Promise.allSettled(workers);
      await setTimeout(50 + random() * 200);
      if (random() < 0.3) scene.rename();
      await setTimeout(random() * 150);
      expect((await kill('SIGKILL')).code).toBeNull();
      await ended;
      return true;
    }

    function killPoll() {
      scene.publish();
      if (random() < 0.3) scene.rename();
      return killAtWrite(scene.folder, ['poll'], 1 + Math.floor(random() ** 2 * 40));
    }

    // `poll` starts sooner than a router does, so it takes most of the kills.
    for (let done = 0; done < kills; ) {
      const isRouter = done % 5 === 0;
      if (await (isRouter ? killRouter() : killPoll())) {
        done += 1;
        count('kills');
        count(isRouter ? 'of a router' : 'of a poll');
      }
      await scene.check();
    }
    for (const [what, total] of Object.entries(await scene.finish())) count(what, total);
  },
);

test.for(stores(HOLD_KILLS, HOLD_KILLS_PER_STORE))(
  'store $number with holds keeps each status once, or explains it, through $kills kills, edits of its rules and clock moves',
  { timeout: KILLS_PER_STORE * 20_000 },
  async ({ kills, random }) => {
    const { config, edit, traffic, publish, postByCommand, finish, below, chance, pick } = await holdScene(random);
    const folder = folderWith({ 'busybird.yaml': config() });
    let shift = 0;
    const moveClock = () => {
      shift += below(16 * MINUTE) - 5 * MINUTE;
      return { NODE_OPTIONS: `--import=${SHIFT_CLOCK}`, CLOCK_SHIFT: `${shift}` };
    };
    const editRules = (mayRename: boolean) => {
      edit(mayRename);
      write(folder, { 'busybird.yaml': config() });
    };

    async function killRouter() {
      const env = moveClock();
      const { post, kill } = await startCommand(folder, env);
      const workers = Array.from({ length: 3 }, async () => {
        for (;;) await pick(traffic)(post);
      });
      const ended = Promise.allSettled(workers);
      await postByCommand((args) => busybird(folder, args, env));
      if (chance(0.5)) editRules(false);
      await setTimeout(below(200));
      expect((await kill('SIGKILL')).code).toBeNull();
      for (const { reason } of await ended) expect(reason.name, reason.message).not.toBe('AssertionError');
      return true;
    }

    // `was` reaches one name back, so a router, which finishes a rename, starts between any two.
    function killPoll() {
      publish();
      editRules(true);
      return killAtWrite(folder, ['poll'], 1 + Math.floor(random() ** 2 * 30), moveClock());
    }

    for (let done = 0, round = 0; done < kills; round += 1) {
      if (!(await (round % 2 === 0 ? killRouter() : killPoll()))) continue;
      done += 1;
      count('kills');
      count('among holds');
    }
    const clock = new TestClock(Date.now() + shift);
    count('statuses for holds', await finish(await startRouter(config(), { folder, clock }), clock));
  },
);

test.for(stores(MIGRATION_KILLS))(
  'format 1 store $number loses nothing to $kills kills during its migration',
  { timeout: KILLS_PER_STORE * 20_000 },
  async ({ kills, random }) => {
    for (let done = 0; done < kills; ) {
      const folder = oldStore();
      while (done < kills && (await killAtWrite(folder, ['ls'], 1 + Math.floor(random() ** 2 * 12)))) {
        done += 1;
        count('kills');
        count('of a migration');
      }
      await expectMigrated(folder);
      expect((await busybird(folder, ['verify'])).stdout).toContain('sound');
      count('stores migrated');
    }
  },
);
