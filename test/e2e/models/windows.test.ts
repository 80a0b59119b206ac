import { TestClock } from 'busybird/testing';
import { expect, test } from 'vitest';
import { write } from '../../support/folder.ts';
import { holdScene, MINUTE } from '../../support/hold-scene.ts';
import { seeded } from '../../support/random.ts';
import { startRouter } from '../../support/router.ts';

const FIRST_SEED = Number(process.env.HOLD_SEED ?? 1);
const SEEDS = Array.from({ length: Number(process.env.HOLD_RUNS ?? 4) }, (_, index) => FIRST_SEED + index);
const STEPS = 16;

test.for(SEEDS)(
  'seed %i: through edits of the rules, clock moves and restarts, every status is stored once or explained',
  { timeout: 60_000 },
  async (seed) => {
    const { config, edit, traffic, finish, below, chance, pick } = await holdScene(seeded(Math.imul(seed, 2654435761)));
    const timers = new TestClock();
    let setBack = 0;
    const clock = { now: () => timers.now() - setBack, after: (delay, action) => timers.after(delay, action) };
    const goForward = () => timers.advance(below(6 * MINUTE));
    const goBack = () => (setBack += below(20 * MINUTE));
    let router = await startRouter(config(), { clock });

    for (let step = 0; step < STEPS; step += 1) {
      if (chance(0.15)) {
        await router.stop();
        await goForward();
        if (chance(0.7)) edit();
        router = await startRouter(config(), { clock, folder: router.folder });
      } else if (chance(0.4)) {
        edit();
        write(router.folder, { 'busybird.yaml': config() });
        expect(await router.runtime.reload(), router.logs.at(-1)).toBe(true);
      }
      const actions = Array.from({ length: 1 + below(4) }, () => pick([...traffic, goForward, goBack]));
      await Promise.all(actions.map((action) => action(router.post)));
    }
    await finish(router, timers);
  },
);
