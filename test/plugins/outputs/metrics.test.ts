import { expect, test } from 'vitest';
import { until } from '../../support/command.ts';
import { startRouter } from '../../support/router.ts';
import { rss, startSite } from '../../support/site.ts';

test('/metrics counts polls, drops, backlog and unacked statuses', async () => {
  const site = await startSite(({ method }, response) =>
    method === 'GET' ? rss(['ad', 'news']) : void response.writeHead(500).end(),
  );
  const { get } = await startRouter({
    timelines: { home: { filters: [{ type: 'drop', name: 'no "ads"', when: 'text == "ad"' }] } },
    inputs: { site: { type: 'rss', url: site.url, to: 'home' } },
    outputs: { figures: { type: 'metrics' }, hook: { type: 'webhook', url: site.url, include_backfill: true } },
  });
  await until(async () => (await get('/metrics')).text.includes('busybird_polls_total{'));
  expect((await get('/metrics')).text.split('\n')).toEqual(
    expect.arrayContaining([
      'busybird_polls_total{input="site",result="ok"} 1',
      'busybird_filter_drops_total{scope="timeline home",filter="no \\"ads\\""} 1',
      'busybird_filter_duration_seconds_count{scope="timeline home",filter="no \\"ads\\""} 1',
      'busybird_queue_depth{timeline="home"} 0',
      'busybird_output_backlog{output="hook"} 1',
      'busybird_unacked_statuses{timeline="home"} 1',
      'busybird_failing_sources{input="site"} 0',
    ]),
  );
});
