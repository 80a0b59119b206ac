import { statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { ask, STATUSES } from '../rig/client.js';
import { medians, report, timed } from '../rig/figures.js';
import { API, COMMAND, folderWith, serve } from '../rig/processes.js';
import { VOCABULARY, zipfStatus } from '../rig/zipf.js';

const RARE = VOCABULARY[45_000];
const SEARCHES = {
  'a rare word': RARE,
  'part of a word': VOCABULARY.findLast(({ length }) => length === 10).slice(1, 8),
  'a phrase': `"${zipfStatus(5).text.split(' ').slice(0, 3).join(' ')}"`,
  'a miss': 'qqxx',
};
const search = (q) => `/search.json?q=${encodeURIComponent(q)}`;
const REQUESTS = {
  ...Object.fromEntries(Object.entries(SEARCHES).map(([name, q]) => [name, search(q)])),
  'a page of one feed': `${STATUSES}?q=feed:f7`,
  'a page of a tag': `${STATUSES}?q=tag:tag7`,
  'a page of the starred': `${STATUSES}?q=is:starred`,
  'why by id': '/why.json?q=s5000',
  'why by link': '/why.json?q=https://example.org/posts/5000',
};

export default async function queries() {
  const [small, large] = [await routerWith(100_000), await routerWith(1_000_000)];
  report('the index catches up with 1,000,000, after the last POST', large.caughtUp / 1000, 's');
  for (const [name, path] of Object.entries(REQUESTS)) {
    const cost = await medians(101, {
      small: () => timed(() => ask(small.url + path)),
      large: () => timed(() => ask(large.url + path)),
    });
    report(`${name}, over 1,000,000`, cost.large, 'ms', { most: 100 });
    report('  of the cost over 100,000', cost.large / cost.small, '×', { most: 3 });
  }
  report('private memory with 1,000,000', large.usage().private, 'MB', { most: 200 });
  report('the store on disk, of the JSON that was posted', large.size() / large.posted, '×');
}

async function routerWith(count) {
  const folder = folderWith({ 'busybird.yaml': API });
  const router = await serve([COMMAND, '-p', '0'], folder);
  let posted = 0;
  for (let from = 0; from < count; from += 1000) {
    const statuses = Array.from({ length: 1000 }, (_, at) => zipfStatus(from + at));
    posted += Buffer.byteLength(JSON.stringify(statuses));
    await ask(router.url + STATUSES, statuses);
  }
  return {
    ...router,
    posted,
    caughtUp: await timed(() => untilIdle(router)),
    size: () => statSync(join(folder, 'data/data.mdb')).size,
  };
}

async function untilIdle({ usage }) {
  for (let before = -Infinity; usage().processor - before > 30; await setTimeout(500)) before = usage().processor;
}
