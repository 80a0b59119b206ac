import type { Main, Timeline } from 'busybird';
import type { FastifyReply } from 'fastify';
import { html, type Markup } from './markup.ts';

const STYLES = ['base', 'frame', 'statuses'];
const KEYS = [
  ['j', 'Next status; the one that you leave is read'],
  ['k', 'Previous status'],
  ['o', 'Open or close it'],
  ['v', 'Visit its link'],
  ['m', 'Mark it read or unread'],
  ['+', 'Raise the level: show fewer'],
  ['-', 'Lower the level: show more'],
  ['/', 'Search'],
  ['?', 'This help'],
];

export interface Page {
  title: string;
  content: Markup;
  /** The timeline that it shows. */
  timeline?: string;
  /** What the search box holds. */
  query?: string;
  /** Set if its content lists the timelines, so that the side need not. */
  listsTimelines?: boolean;
}

export function sendDocument(reply: FastifyReply, title: string, head: Markup, body: Markup): FastifyReply {
  const document = html`<!doctype html>
<html lang="en"><head>
<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title} · busybird</title>
${head}
</head>${body}</html>`;
  return reply.type('text/html; charset=utf-8').send(document.text);
}

/** Sends a page inside the frame that all share. */
export async function sendPage(reply: FastifyReply, main: Main, page: Page): Promise<FastifyReply> {
  const { basePath: base, mayWrite } = reply.request;
  const head = html`${STYLES.map((name) => html`<link rel="stylesheet" href="${base}/ui/assets/${name}.css">`)}
<link rel="icon" href="${base}/ui/assets/icon.svg">
<script type="module" src="${base}/ui/assets/main.js"></script>`;
  const side =
    !page.listsTimelines &&
    html`<nav class="side" aria-label="Timelines">${await timelineList(base, main, page.timeline)}</nav>`;
  const body = html`<body data-base="${base}" ${!mayWrite && html`data-read-only`}>
  <header class="top">
    <a class="brand" href="${base}/"><img src="${base}/ui/assets/icon.svg" alt="" width="24" height="24">busybird</a>
    <form role="search" action="${base}/ui/search">
      <input type="search" name="q" value="${page.query}" placeholder="Search" aria-label="Search" required>
    </form>
    <a href="${base}/ui/router">Router</a>
    <button class="keys" data-command="help">Keys</button>
  </header>
  <div class="columns">${side}<main>${page.content}</main></div>
  <p id="notice" role="status"></p>
  <dialog id="help" aria-labelledby="help-title">
    <h2 id="help-title">Keys</h2>
    <dl>${KEYS.map(([key, action]) => html`<dt><kbd>${key}</kbd></dt><dd>${action}</dd>`)}</dl>
    <form method="dialog"><button>Close</button></form>
  </dialog>
</body>`;
  return sendDocument(reply, page.title, head, body);
}

export function shownTimelines(main: Main): Timeline[] {
  return main.getAllTimelines().filter(({ name }) => !main.getTimelineConfig(name, 'hidden'));
}

/** The script turns each `data-counts` into figures, and keeps them live. */
export async function timelineList(base: string, main: Main, current?: string): Promise<Markup> {
  const items = shownTimelines(main).map(async (timeline) => {
    const { name } = timeline;
    return html`<li><a href="${timelineAddress(base, name)}" ${name === current && html`aria-current="page"`}>
      <span class="name">${name}</span>${counter(name, await timeline.getUnackedCounts())}
    </a></li>`;
  });
  return html`<ul class="timelines">${await Promise.all(items)}</ul>`;
}

export function counter(timeline: string, counts: object): Markup {
  return html`<span class="counts" data-timeline="${timeline}" data-counts="${JSON.stringify(counts)}"></span>`;
}

export function timelineAddress(base: string, name: string): string {
  return `${base}/timelines/${encodeURIComponent(name.toWellFormed())}/`;
}
