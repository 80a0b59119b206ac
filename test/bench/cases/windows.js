import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { ask, fill, latenciesDuring, STATUSES } from '../rig/client.js';
import { statusFor } from '../rig/data.js';
import { medians, report, timed } from '../rig/figures.js';
import { API, folderWith, startRouter } from '../rig/processes.js';

const [FEW, MANY] = [1000, 100_000];

/** `fill` gives ids that start with an s. Each of those waits in a window of its own, which is the dearest way. */
function configWith(delay) {
  const filters = [{ type: 'hold', name: 'nap', for: delay, when: 'id.startsWith("s")' }];
  return { ...API, timelines: { home: { filters } } };
}

async function holding(count) {
  const folder = folderWith({ 'busybird.yaml': configWith('1d') });
  const filling = await startRouter(undefined, folder);
  const time = await timed(() => fill(filling.url, count));
  const peak = filling.usage().private;
  await filling.stop();
  return { ...(await startRouter(undefined, folder)), folder, rate: (1000 * count) / time, peak };
}

export default async function windows() {
  const [few, many] = [await holding(FEW), await holding(MANY)];
  report('holding 100,000, in batches of 1,000', many.rate, 'statuses/s');
  report('  private memory at the end', many.peak, 'MB', { most: 200 });

  let number = MANY;
  const works = {
    'a POST that passes': ({ url }) => ask(url + STATUSES, statusFor(1)),
    'a POST that is held': ({ url }) => ask(url + STATUSES, statusFor(1, `s${number++}`)),
    'a GET': ({ url }) => ask(url + STATUSES),
    'why for a held id': ({ url }) => ask(`${url}/why.json?q=s500`),
  };
  for (const [name, work] of Object.entries(works)) {
    const costs = await medians(201, { few: () => timed(() => work(few)), many: () => timed(() => work(many)) });
    report(`${name}, with 100,000 held`, costs.many, 'ms');
    report('  of the cost with 1,000', costs.many / costs.few, '×', { most: 1.5 });
  }
  report('private memory after a restart and that work', many.usage().private, 'MB');
  report('  of that with 1,000', many.usage().private / few.usage().private, '×', { most: 1.2 });
  await few.stop();
  await lettingGo(many);
}

async function lettingGo({ url, folder, usage }) {
  let peak = 0;
  const releasing = timed(async () => {
    writeFileSync(join(folder, 'busybird.yaml'), JSON.stringify(configWith('1ms')));
    while ((await ask(`${url}${STATUSES}?max_id=s${MANY - 1}&count=1`)).statuses.length === 0) {
      peak = Math.max(peak, usage().private);
      await setTimeout(100);
    }
  });
  const waits = await latenciesDuring(url, releasing);
  report('letting all go, once an edit makes them due', (1000 * MANY) / (await releasing), 'statuses/s');
  report('  the slowest GET meanwhile', Math.max(...waits), 'ms', { most: 100 });
  report('  private memory at the peak', peak, 'MB', { most: 200 });
}
