import type { Context, FeedOverview, OutputHealth } from 'busybird';
import type { FastifyInstance } from 'fastify';
import { sendPage } from './layout.ts';
import { html, type Markup } from './markup.ts';
import { action, dropRow, healthRow, section, time } from './rows.ts';
import { shownTimelines } from './views.ts';

const DROPS_SHOWN = 10;
const SOURCES_SHOWN = 500;

/** The page that tells how inputs and outputs are doing, and what was dropped last. */
export function routerPage(app: FastifyInstance, context: Context): void {
  const { main, router } = context;
  app.get('/ui/router', async ({ basePath }, reply) => {
    const [{ feeds }, { outputs }, ...lists] = await Promise.all([
      router.call('feeds'),
      router.call('outputs'),
      ...shownTimelines(main).map(({ name }) => router.call('dropped', { timeline: name, count: DROPS_SHOWN })),
    ]);
    const drops = lists.flatMap(({ dropped }) => dropped).sort((a, b) => (a.key < b.key ? 1 : -1));
    const sources = feeds.toSorted((a, b) => b.failures - a.failures);
    const unlisted = sources.splice(SOURCES_SHOWN).length;

    const content = html`<h1>Router</h1>
      ${section('Inputs', sources.map(sourceRow), html`There are none. <code>busybird add URL</code> adds a feed.`)}
      ${unlisted > 0 && html`<p class="hint">And ${unlisted} more, among the <a href="${basePath}/ui/feeds">feeds</a>.</p>`}
      ${section('Outputs', outputs.map(outputRow), html`No output delivers statuses onward.`)}
      ${section(
        'Dropped',
        drops.slice(0, DROPS_SHOWN).map((drop) => dropRow(drop, main)),
        html`No filter has dropped anything.`,
      )}
      ${drops.length > 0 && html`<p class="hint"><a href="${basePath}/ui/drops">Search all drops</a></p>`}`;
    return sendPage(reply, context, { title: 'Router', content, feeds });
  });
}

function sourceRow(source: FeedOverview): Markup {
  const { id, input, type, url, next_poll } = source;
  const details = [url ?? type, next_poll && html`next poll ${time(next_poll)}`];
  return healthRow(input, source, details, next_poll !== null && action('Poll now', 'poll-feed', { feed: id }));
}

function outputRow(health: OutputHealth): Markup {
  const { output, type, backlog, set_aside, failures, next_attempt } = health;
  const details = [
    type,
    `${backlog} waiting`,
    set_aside > 0 && `${set_aside} set aside`,
    next_attempt && html`next try ${time(next_attempt)}`,
  ];
  return healthRow(output, health, details, failures + set_aside > 0 && action('Retry', 'retry', { output }));
}
