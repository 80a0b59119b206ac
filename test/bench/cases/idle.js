import { setTimeout } from 'node:timers/promises';
import { ask, STATUSES } from '../rig/client.js';
import { pollingConfig, serveFeeds } from '../rig/feeds.js';
import { medians, report, timed } from '../rig/figures.js';
import { startRouter } from '../rig/processes.js';

const WATCH_FOR = 20_000;

export default async function idle() {
  const config = pollingConfig(await serveFeeds(10));
  let router;
  const start = async () => {
    router = await startRouter(config);
    await ask(router.url + STATUSES);
  };
  const { startup } = await medians(7, { startup: () => Promise.resolve(router?.stop()).then(() => timed(start)) });
  report('from start to the first answer', startup, 'ms', { most: 1000 });

  await setTimeout(5000);
  const soon = router.usage();
  await setTimeout(WATCH_FOR);
  const before = router.usage();
  await setTimeout(WATCH_FOR);
  const after = router.usage();
  report('resident 5 s after polling 10 feeds', soon.resident, 'MB', { most: 110 });
  report('resident when idle', after.resident, 'MB', { most: 110 });
  report('processor when idle', (100 * (after.processor - before.processor)) / WATCH_FOR, '% of a core', { most: 1 });
}
