import { articleOf, type Context, type DroppedStatus, type OutputHealth, type SourceHealth, truncate } from 'busybird';
import type { FastifyInstance } from 'fastify';
import { sendPage, shownTimelines } from './layout.ts';
import { html, type Markup } from './markup.ts';
import { addressOf } from './request.ts';

const DROPS_SHOWN = 30;
const SOURCES_SHOWN = 500;

/** The page that tells how inputs and outputs are doing, and what was dropped. */
export function routerPage(app: FastifyInstance, { main, router }: Context): void {
  app.get<{ Querystring: { before?: string } }>('/ui/router', async ({ query, basePath }, reply) => {
    const page = { count: DROPS_SHOWN + 1, before: query.before && String(query.before) };
    const [sources, outputs, ...lists] = await Promise.all([
      router.getInputs(),
      router.getOutputs(),
      ...shownTimelines(main).map(({ name }) => router.getDropped(name, page)),
    ]);
    const drops = lists.flat().sort((a, b) => (a.key < b.key ? 1 : -1));
    const before = drops.splice(DROPS_SHOWN).length > 0 ? drops.at(-1)?.key : undefined;
    const unlisted = sources.sort((a, b) => b.failures - a.failures).splice(SOURCES_SHOWN).length;

    const content = html`<h1>Router</h1>
      ${section('Inputs', sources.map(sourceRow), html`There are none. <code>busybird add URL</code> adds a feed.`)}
      ${unlisted > 0 && html`<p class="hint">And ${unlisted} more, which <code>busybird status</code> lists.</p>`}
      ${section('Outputs', outputs.map(outputRow), html`No output delivers statuses onward.`)}
      ${section('Dropped', drops.map(dropRow), html`No filter has dropped anything.`)}
      ${before && html`<p class="hint"><a href="${basePath}${addressOf('router', { before })}#dropped">Older drops</a></p>`}`;
    return sendPage(reply, main, { title: 'Router', content });
  });
}

function section(title: string, rows: Markup[], ifEmpty: Markup): Markup {
  return html`<section id="${title.toLowerCase()}"><h2>${title}</h2>
    <ul class="rows">${rows}</ul><p class="empty">${ifEmpty}</p>
  </section>`;
}

function sourceRow(source: SourceHealth): Markup {
  const { input, type, url, next_poll } = source;
  const details = [url ?? type, next_poll && html`next poll ${time(next_poll)}`];
  return healthRow(input, source, details, next_poll !== null && action('Poll now', 'poll', { input }));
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

function healthRow(
  name: string,
  { state, last_success, last_error, failures }: SourceHealth | OutputHealth,
  details: (Markup | string | false | null)[],
  button: Markup | false,
): Markup {
  const facts = [...details, last_success && html`last success ${time(last_success)}`];
  return html`<li><div>
    <h3>${name} <span class="state ${state}">${state}</span></h3>
    <p class="facts">${facts.map((fact) => fact && html`<span>${fact}</span>`)}</p>
    ${failures > 0 && html`<p class="fault">${last_error}</p>`}
  </div>${button}</li>`;
}

function dropRow({ timeline, status, reason, dropped_at }: DroppedStatus): Markup {
  const { title, link } = articleOf({ ...status, content_html: undefined });
  const text = truncate(title, 300);
  return html`<li><div>
    <h3 dir="auto">${link ? html`<a href="${link}" target="_blank" rel="noopener noreferrer">${text}</a>` : text}</h3>
    <p class="facts"><span>${timeline}</span><span>${time(dropped_at)}</span></p>
    <p class="reason">${reason}</p>
  </div>${action('Restore', 'restore', { timeline, ids: [status.id] })}</li>`;
}

/** The script posts the body to the route, and loads the page again. */
function action(label: string, route: string, body: object): Markup {
  return html`<button class="writes" data-command="act" data-route="${route}" data-body="${JSON.stringify(body)}">${label}</button>`;
}

/** The script rewrites it as a distance from now. */
function time(iso: string): Markup {
  return html`<time datetime="${iso}">${iso}</time>`;
}
