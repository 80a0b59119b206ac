import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { LmdbStorage, startRuntime } from '../../../dist/src/index.js';
import { median, report, timed } from '../rig/figures.js';
import { scoreOnLibraries } from '../rig/libraries.js';
import { folderWith } from '../rig/processes.js';
import { zipfStatus } from '../rig/zipf.js';

const STORED = 100_000;
const ROUNDS = 200;
const BATCH = 100;
const LONGEST_PAUSE = 2000;

export default async function interest({ libraries }) {
  await (libraries ? scoreOnLibraries(libraries) : speed());
}

async function speed() {
  const configWith = (filters) =>
    JSON.stringify({ storage: { type: 'lmdb', path: 'data' }, timelines: { home: { filters } } });
  const folder = folderWith({ 'plain.yaml': configWith([]), 'interest.yaml': configWith([{ type: 'interest' }]) });
  let next = 0;
  const more = (length) => Array.from({ length }, () => zipfStatus(next++));

  const storage = new LmdbStorage({ path: join(folder, 'data') });
  while (next < STORED) await storage.putStatuses({ timeline: 'home', mode: 'insert', statuses: more(2000) });
  await storage.updateIndex();
  await storage.close();

  const log = { ...console, info() {}, debug() {} };
  const start = (name) => startRuntime({ config: join(folder, `${name}.yaml`), log });
  // The first start loads the code.
  await (await start('interest')).stop();
  let runtime;
  for (const name of ['plain', 'interest']) {
    await runtime?.stop();
    const took = await timed(async () => {
      runtime = await start(name);
    });
    report(`a start, ${name}`, took, 'ms');
  }

  const home = runtime.main.timeline('home');
  report('the first status, which waits for the learning', await timed(() => home.add(more(1))), 'ms');
  // The batches bring stars, and last for several of the filter's pauses, so the mean includes learning again.
  const times = [];
  for (let round = 0; round < ROUNDS; round++) {
    const statuses = more(BATCH);
    times.push((await timed(() => home.add(statuses))) / BATCH);
  }
  report('a status in a batch of 100, with 100,000 stored', median(times), 'ms', { most: 2 });
  report('  mean', times.reduce((sum, time) => sum + time) / ROUNDS, 'ms', { most: 2 });
  const alone = [];
  for (let round = 0; round < 6; round++) {
    await setTimeout(LONGEST_PAUSE);
    alone.push(await timed(() => home.add(more(1))));
  }
  report('a lone status, with a look for new stars and its sync', median(alone), 'ms');
  await runtime.stop();
}
