import { setTimeout } from 'node:timers/promises';
import { ask, latenciesDuring } from '../rig/client.js';
import { pollingConfig, serveFeeds } from '../rig/feeds.js';
import { median, quantile, report } from '../rig/figures.js';
import { startRouter } from '../rig/processes.js';

export default async function manyFeeds() {
  const urls = await serveFeeds(10_000);
  const rounds = [];
  for (let round = 0; round < 3; round++)
    rounds.push({ few: await pollAll(urls.slice(0, 1000)), many: await pollAll(urls) });
  const figure = (size, name) => median(rounds.map((round) => round[size][name]));
  report('from start until 1,000 new feeds are stored', figure('few', 'time'), 's');
  report('  10,000, of that', figure('many', 'time') / figure('few', 'time'), '×', { most: 12 });
  report('peak private memory with 1,000', figure('few', 'memory'), 'MB');
  report('  10,000, of that', figure('many', 'memory') / figure('few', 'memory'), '×', { most: 12 });
  report('API p99 while 10,000 are polled', figure('many', 'p99'), 'ms', { most: 100 });
}

async function pollAll(urls) {
  const started = performance.now();
  const { url, usage, stop } = await startRouter(pollingConfig(urls));
  let memory = 0;
  const watch = async () => {
    while ((await ask(`${url}/timelines.json`)).timelines[0].unacked_counts.total < urls.length * 20) {
      memory = Math.max(memory, usage().private);
      await setTimeout(50);
    }
  };
  const p99 = quantile(await latenciesDuring(url, watch()), 0.99);
  const time = (performance.now() - started) / 1000;
  await stop();
  return { time, memory, p99 };
}
