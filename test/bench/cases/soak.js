import { setTimeout } from 'node:timers/promises';
import { ACK, ask, STATUSES } from '../rig/client.js';
import { statusFor } from '../rig/data.js';
import { pollingConfig, serveFeeds } from '../rig/feeds.js';
import { median, report } from '../rig/figures.js';
import { startRouter } from '../rig/processes.js';
import { RULES } from './filters.js';

/** Posts, reads, acks, long polls, searches, polls of feeds and deliveries, all at once and without a pause. */
export default async function soak({ minutes }) {
  const urls = (await serveFeeds(100)).map((url) => `${url}?live`);
  const config = pollingConfig(urls, { every: '5s' });
  const { url, usage } = await startRouter({
    ...config,
    timelines: { home: { filters: RULES } },
    outputs: { ...config.outputs, log: { type: 'file', path: './log.jsonl', when: 'link.endsWith("00")' } },
  });
  let serial = 0;
  const works = [
    () => ask(url + STATUSES, statusFor(++serial)),
    () =>
      ask(
        url + STATUSES,
        Array.from({ length: 20 }, () => statusFor(++serial)),
      ),
    () => ask(url + STATUSES).then(({ statuses }) => ask(url + ACK, { ids: statuses.map(({ id }) => id) })),
    () => ask(`${url}/updates/unacked_counts.json?tl_home=-1`),
    () => ask(`${url}/search.json?q=heron+tide&count=5`),
  ];
  const end = Date.now() + minutes * 60_000;
  const samples = [];
  const sample = () => setTimeout(1000).then(() => samples.push(usage().private));
  await Promise.all(
    [...works, sample].map(async (work) => {
      while (Date.now() < end) await work();
    }),
  );
  const fifth = Math.ceil(samples.length / 5);
  const [early, late] = [median(samples.slice(fifth, 2 * fifth)), median(samples.slice(-fifth))];
  report(`posted in ${minutes} minutes of mixed load`, serial, 'statuses');
  report('peak private memory', Math.max(...samples), 'MB', { most: 200 });
  report('private memory in the last fifth', late, 'MB');
  report('  of that in the second fifth', late / early, '×', { most: 1.1 });
}
