import type { Context, FeedOverview } from 'busybird';
import type { FastifyReply } from 'fastify';
import { sendDocument } from './document.ts';
import { html, type Markup } from './markup.ts';
import { viewList } from './side.ts';
import { isSignedIn } from './sign-in.ts';

const STYLES = ['base', 'frame', 'side', 'statuses', 'content'];
const KEYS = [
  ['j', 'Next status; the one that you leave is read'],
  ['k', 'Previous status'],
  ['o', 'Open or close it'],
  ['v', 'Visit its link'],
  ['m', 'Mark it read or unread'],
  ['s', 'Star it, or take the star away'],
  ['n', 'Next feed with unread statuses'],
  ['+', 'Raise the level: show fewer'],
  ['-', 'Lower the level: show more'],
  ['/', 'Search'],
  ['?', 'This help'],
];

export interface HtmlPage {
  title: string;
  content: Markup;
  /** The address of the view that the page shows. */
  current?: string;
  /** The feeds, if the caller has already read them. */
  feeds?: FeedOverview[];
  /** The text in the search box. */
  query?: string;
  /** True if the page's content lists the views, in which case the sidebar is left out. */
  listsViews?: boolean;
}

/** Sends a page inside the layout that all pages share. */
export async function sendPage(reply: FastifyReply, { main, router }: Context, page: HtmlPage): Promise<FastifyReply> {
  const { basePath: base, mayWrite } = reply.request;
  const head = html`${STYLES.map((name) => html`<link rel="stylesheet" href="${base}/ui/assets/${name}.css">`)}
<link rel="icon" href="${base}/ui/assets/icon.svg">
<link rel="apple-touch-icon" href="${base}/ui/assets/icon-192.png">
<link rel="manifest" href="${base}/ui/manifest.webmanifest">
<script type="module" src="${base}/ui/assets/main.js"></script>`;
  const side =
    !page.listsViews &&
    (await viewList(main, { base, feeds: page.feeds ?? (await router.call('feeds')).feeds, current: page.current }));
  const places = html`<a href="${base}/ui/feeds">Feeds</a><a href="${base}/ui/drops">Drops</a><a href="${base}/ui/rules">Rules</a><a href="${base}/ui/held">Held</a><a href="${base}/ui/router">Router</a>
    <button class="keys" data-command="help">Keys</button>
    ${isSignedIn(reply.request) && html`<button data-command="sign-out">Sign out</button>`}`;
  const body = html`<body data-base="${base}" ${!mayWrite && html`data-read-only`}>
  <header class="top">
    <a class="brand" href="${base}/"><img src="${base}/ui/assets/icon.svg" alt="" width="24" height="24">busybird</a>
    <form role="search" action="${base}/ui/search">
      <input type="search" name="q" value="${page.query}" placeholder="Search" aria-label="Search" required>
    </form>
    <button id="menu" data-command="menu" aria-expanded="false">Menu</button>
    <nav class="places" aria-label="Pages">${places}</nav>
  </header>
  <div class="columns">${side && html`<nav class="side" aria-label="Views">${side}</nav>`}<main>${page.content}</main></div>
  <p id="notice" role="status"></p>
  <dialog id="help" aria-labelledby="help-title">
    <h2 id="help-title">Keys</h2>
    <dl>${KEYS.map(([key, action]) => html`<dt><kbd>${key}</kbd></dt><dd>${action}</dd>`)}</dl>
    <form method="dialog"><button>Close</button></form>
  </dialog>
</body>`;
  return sendDocument(reply, page.title, head, body);
}

/** Sends a page that only shows an error. */
export function sendFault(
  reply: FastifyReply,
  context: Context,
  title: string,
  fault: string,
  query?: string,
): Promise<FastifyReply> {
  return sendPage(reply, context, { title, query, content: html`<h1>${title}</h1><p class="fault">${fault}</p>` });
}
