import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { loadConfig } from '../../../src/config/load.ts';
import { EVERYTHING } from '../../../src/query/query.ts';
import { applyRound } from '../../../src/runtime/dry-runs/apply-round.ts';
import { ReplayClock } from '../../../src/runtime/dry-runs/replay-clock.ts';
import { refilterRounds } from '../../../src/runtime/dry-runs/rounds.ts';
import { inSandbox } from '../../../src/runtime/router/engine.ts';
import { DropLog } from '../../../src/timeline/drops.ts';
import { busybird } from '../../support/command.ts';
import { write } from '../../support/folder.ts';
import { recordingLog, startRouter } from '../../support/router.ts';
import { startSite } from '../../support/site.ts';

const IDS = ['level', 'drop', 'move', 'copy'];
const FILTERS = [
  { type: 'level', add: 1, when: 'id == "level"' },
  { type: 'drop', when: 'id == "drop"' },
  { type: 'move', to: 'later', when: 'id == "move"' },
  { type: 'copy', to: 'later', when: 'id == "copy"' },
];

async function scene() {
  const router = await startRouter({ timelines: { home: {}, later: {} } });
  const { storage } = router.main;
  const home = router.main.timeline('home');
  await home.add(IDS.map((id) => ({ id, text: 'old' })));
  write(router.folder, { 'today.yaml': { timelines: { home: { filters: FILTERS }, later: {} } } });
  const edit = () =>
    storage.editStatuses({ timeline: 'home', ids: IDS, edit: (status) => ({ status: { ...status, text: 'new' } }) });
  /** Gives the ids of the statuses whose verdicts were stale. */
  async function refilter(meanwhile: () => unknown) {
    const { log } = recordingLog();
    const config = await loadConfig(join(router.folder, 'today.yaml'), { log });
    return inSandbox(config, log, storage, async (sandbox) => {
      const trial = { timeline: 'home', query: EVERYTHING, holds: [], replay: new ReplayClock(sandbox.clock) };
      const { value: round } = await refilterRounds(storage, sandbox.main, trial).next();
      await meanwhile();
      const stale = await applyRound(storage, new DropLog(storage, 'home'), round, Date.now());
      return [...stale].map(({ before }) => before.status.id).sort();
    });
  }
  const leftBehind = async () => [...(await router.statuses('later')), ...(await home.drops.list(9))];
  return { ...router, storage, home, edit, refilter, leftBehind };
}

test('the command skips statuses that are edited while its filters run, and says so', async () => {
  const site = await startSite(() => edit().then(() => 'done'));
  const { folder, edit, texts, leftBehind } = await scene();
  write(folder, {
    'wait.js': `import { defineFilter, mapStatus } from 'busybird';
      export default defineFilter({ name: 'wait', description: 'Waits.',
        create: (_, { http }) => mapStatus((status) => http.get('${site.url}').then(() => status)) });`,
    'today.yaml': {
      plugins: ['./wait.js'],
      timelines: { home: { filters: [{ type: 'wait' }, ...FILTERS] }, later: {} },
    },
  });
  const { stdout } = await busybird(folder, ['--config', 'today.yaml', 'refilter', 'home', '--apply']);
  expect(stdout).toContain('changed or deleted while the filters ran');
  expect(stdout).toMatch(/^4 skipped, 0 unchanged$/m);
  expect(await texts()).toEqual(['new', 'new', 'new', 'new']);
  expect(await leftBehind()).toEqual([]);
});

test('copies and drop records are taken back if the edit comes at the last moment', async () => {
  const { storage, edit, refilter, texts, leftBehind } = await scene();
  const editFirst = () =>
    vi.spyOn(storage, 'editStatuses').mockImplementationOnce((args) => edit().then(() => storage.editStatuses(args)));
  expect(await refilter(editFirst)).toEqual(IDS.toSorted());
  expect(await texts()).toEqual(['new', 'new', 'new', 'new']);
  expect(await leftBehind()).toEqual([]);
});

test('a status that is deleted meanwhile is not copied or moved', async () => {
  const { home, refilter, leftBehind } = await scene();
  expect(await refilter(() => home.deleteStatuses({ ids: IDS }))).toEqual(IDS.toSorted());
  expect(await leftBehind()).toEqual([]);
});

test('an unack and a star made meanwhile stay, and the star keeps a status from being dropped', async () => {
  const { home, storage, refilter, statuses } = await scene();
  await home.ackStatuses({ ids: 'level' });
  const star = (status) => ({ status: { ...status, busybird: { starred: true } } });
  const stale = await refilter(async () => {
    await storage.unackStatuses({ timeline: 'home', ids: 'level' });
    await storage.ackStatuses({ timeline: 'home', ids: 'move' });
    await storage.editStatuses({ timeline: 'home', ids: ['drop', 'copy'], edit: star });
  });
  expect(stale).toEqual(['drop']);
  expect(Object.fromEntries((await statuses()).map(({ id, busybird }) => [id, busybird]))).toEqual({
    level: { level: 1 },
    drop: { starred: true },
    copy: { starred: true },
  });
  expect((await statuses('later')).map(({ id }) => id).sort()).toEqual(['copy', 'move']);
});
