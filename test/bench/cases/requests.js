import { fill, PAGING, rate, STATUSES } from '../rig/client.js';
import { statusFor } from '../rig/data.js';
import { medians, report } from '../rig/figures.js';
import { folderWith, has, startRouter, startScript } from '../rig/processes.js';

export default async function requests() {
  if (!has('wrk')) return;
  const [bare, router] = [await startScript('bare-server.js', folderWith()), await startRouter()];
  await fill(router.url, 10_000);
  const rates = await medians(5, {
    // The index catches up after the POSTs, which would slow the baseline.
    bareGet: () => router.untilIdle().then(() => rate(bare.url)),
    get: () => rate(router.url + STATUSES),
    paging: () => rate(router.url + STATUSES, undefined, { lua: PAGING }),
    barePost: () => rate(bare.url, statusFor(1)),
    post: () => rate(router.url + STATUSES, statusFor(1)),
  });
  report('bare Fastify route, GET', rates.bareGet, 'requests/s');
  report('bare Fastify route, POST with one synced LMDB write', rates.barePost, 'requests/s');
  report('durable POST of one status', rates.post, 'requests/s');
  report('  of the bare POST', rates.post / rates.barePost, '×', { least: 0.6 });
  report('GET of 20 statuses', rates.get, 'requests/s');
  report('  of the bare GET', rates.get / rates.bareGet, '×', { least: 0.35 });
  report('GET of 20 statuses, another page each time', rates.paging, 'requests/s');
  report('  of the bare GET', rates.paging / rates.bareGet, '×', { least: 0.35 });
}
