import type { Context, OutputHealth } from 'busybird';
import type { FastifyInstance } from 'fastify';
import { feedRow } from './feeds-page.ts';
import { sendPage } from './layout.ts';
import { html, type Markup } from './markup.ts';
import { action, dropRow, healthRow, section, time } from './rows.ts';
import { shownTimelines } from './views.ts';

const DROPS_SHOWN = 10;
const FEEDS_SHOWN = 500;

/** The page that shows problems in the config, the health of inputs and outputs, and the latest drops. */
export function routerPage(app: FastifyInstance, context: Context): void {
  const { main, router } = context;
  app.get('/ui/router', async ({ basePath, mayWrite }, reply) => {
    const [problems, { feeds }, { outputs }, ...lists] = await Promise.all([
      router.call('config_problems'),
      router.call('feeds'),
      router.call('outputs'),
      ...shownTimelines(main).map(({ name }) => router.call('dropped', { timeline: name, count: DROPS_SHOWN })),
    ]);
    const drops = lists.flatMap(({ dropped }) => dropped).sort((a, b) => (a.key < b.key ? 1 : -1));
    const shownFeeds = feeds.toSorted((a, b) => b.failures - a.failures);
    const unlisted = shownFeeds.splice(FEEDS_SHOWN).length;

    const content = html`<h1>Router</h1>
      ${configSection(problems, mayWrite)}
      ${section(
        'Inputs',
        shownFeeds.map((feed) => feedRow(feed, basePath)),
        html`There are none. <code>busybird add URL</code> adds a feed.`,
      )}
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

/** The messages may quote the config file, so a user with the read token sees only their headings. */
function configSection(
  { mistake, warnings }: { mistake: string | null; warnings: string[] },
  mayWrite: boolean,
): Markup | false {
  const row = (heading: string, text: string): Markup =>
    html`<li><div><h3>${heading}</h3>${mayWrite && html`<pre class="fault">${text}</pre>`}</div></li>`;
  const rows = [
    ...(mistake === null ? [] : [row('The saved config has a mistake, so the last good one stays', mistake)]),
    ...(warnings.length === 0 ? [] : [row('The config may not do what you mean', warnings.join('\n'))]),
  ];
  return rows.length > 0 && section('Config', rows, html``);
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
