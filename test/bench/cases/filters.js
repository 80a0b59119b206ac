import { rate } from '../rig/client.js';
import { statusFor } from '../rig/data.js';
import { medians, report } from '../rig/figures.js';
import { API, has, startRouter } from '../rig/processes.js';

/** Of the made-up statuses, these drop 3%, and change about half. */
export const RULES = [
  { type: 'drop', when: 'text.matches("(?i)^heron|sponsored")' },
  { type: 'keep', when: 'level >= 0' },
  { type: 'level', add: 2, when: 'mentions(["lichen", "c++"])' },
  { type: 'tag', add: ['coast'], when: 'text.contains("tide")' },
  { type: 'ack', when: '"barley" in tags || link.endsWith("7")' },
];

export default async function filters() {
  if (!has('wrk')) return;
  const { url } = await startRouter({ ...API, timelines: { plain: {}, ruled: { filters: RULES } } });
  const batch = Array.from({ length: 100 }, (_, number) => statusFor(number));
  const speed = async (timeline) =>
    100 * (await rate(`${url}/timelines/${timeline}/statuses.json`, batch, { connections: 8 }));
  const { plain, ruled } = await medians(5, { plain: () => speed('plain'), ruled: () => speed('ruled') });
  report('batches of 100, no filters', plain, 'statuses/s');
  report('batches of 100, five rule filters', ruled, 'statuses/s', { least: 15_000 });
  report('  of the speed with none', ruled / plain, '×', { least: 0.5 });
}
