import { BadInputError, type Context, isAcked, levelOf, walkArrivals } from 'busybird';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { card } from './cards.ts';
import { choicesOf, orderOf } from './choices.ts';
import { sendFault, sendPage } from './layout.ts';
import { html, type Markup } from './markup.ts';
import { type PagePosition, readPage } from './paging.ts';
import { addressOf, readJson, withQuery } from './request.ts';
import { laterReports, remarkOn } from './stories.ts';
import { toolbar } from './toolbar.ts';
import { addressOfView, titleOf, type View, type ViewName, viewOf } from './views.ts';

const TIMELINE_PATHS = ['', '/', '/index.html', '/index.htm'].map((ending) => `/timelines/:timeline${ending}`);
/** The paths of the views. Some also set fields of the view's name that are not among the path's parameters. */
const PATHS: [string, ViewName?][] = [
  ...TIMELINE_PATHS.map((path): [string] => [path]),
  ['/ui/views/:saved'],
  ['/ui/starred', { starred: true }],
  ['/ui/search'],
];

type Asked<Fields> = { Querystring: { view: string } & Fields };

/**
 * Serves the page of a view, and the routes that its browser script calls. A page shows the view as of one position in
 * the arrival log.
 */
export function viewPage(app: FastifyInstance, context: Context): void {
  const { main, router } = context;
  const narrowing = withQuery({ feed: 'string', folder: 'string', q: 'string' }, []);

  for (const [path, fixed] of PATHS) {
    app.get<{ Params: ViewName; Querystring: ViewName }>(
      path,
      narrowing,
      ({ params, query: { feed, folder, q } }, reply) =>
        send({ ...params, ...fixed, feed, folder, q }, reply).catch((error: unknown) => {
          if (!(error instanceof BadInputError)) throw error;
          return sendFault(reply.code(q === undefined ? 404 : 400), context, 'Not found', error.message, q);
        }),
    );
  }

  app.get<Asked<{ place: string }>>(
    '/ui/statuses',
    withQuery({ view: 'string', place: 'string' }),
    ({ query, basePath }) => cardsAt(viewOf(readJson(query.view), main), readJson<PagePosition>(query.place), basePath),
  );

  app.get<Asked<{ as_of: number; level?: number }>>(
    '/ui/news',
    withQuery({ view: 'string', as_of: 'integer', level: 'integer' }, ['view', 'as_of']),
    async ({ query: { view, as_of: after, level = -Infinity } }) => {
      const { timelines, parsed } = viewOf(readJson(view), main);
      let count = 0;
      const range = { timelines: timelines.map(({ name }) => name), after };
      for await (const { status, timeline } of walkArrivals(main.storage, range)) {
        if (!isAcked(status) && levelOf(status) >= level && parsed.matches(status, timeline)) count += 1;
      }
      return { count };
    },
  );

  async function send(name: ViewName, reply: FastifyReply): Promise<FastifyReply> {
    const { basePath: base } = reply.request;
    const view = viewOf(name, main);
    const choices = choicesOf(reply);
    const [asOf, { feeds }] = await Promise.all([main.storage.getLastArrival(), router.call('feeds')]);
    const { html: cards, next } = await cardsAt(view, { asOf, order: orderOf(choices), unread: choices.unread }, base);
    const title = titleOf(name, feeds);
    const isHiding = choices.unread && (await hasReadMatches(view));
    const content = html`${await toolbar(view, { title, asOf, choices, feeds, base }, main)}
      ${isHiding && hiddenMatches(name, base)}
      <ol id="statuses" class="${choices.compact && 'compact'}" data-next="${next}">${cards}</ol>
      <div id="end"><button data-command="more">Load more</button>
        <p>${cards.text || next ? 'That is all.' : emptyMessage(view, choices.unread && (isHiding || !seeksMatches(name)), base)}</p></div>`;
    return sendPage(reply, context, { title, content, feeds, query: name.q, current: addressOfView(name) });
  }

  async function cardsAt(
    view: View,
    place: PagePosition,
    base: string,
  ): Promise<{ html: Markup; next: string | undefined }> {
    const { listed, next } = await readPage(view, place, main);
    const isMixed = view.name.timeline === undefined;
    const later = await laterReports(
      listed.map(({ status }) => status.id),
      main,
    );
    const cards = listed.map((one) =>
      card(one, context, { base, isMixed, also: remarkOn(one, later.get(one.status.id)) }),
    );
    return {
      html: html`${cards}`,
      next: next && addressOf('statuses', { view: JSON.stringify(view.name), place: JSON.stringify(next) }),
    };
  }
}

/**
 * Whether the user wants all matches, read or not. In a timeline, a folder or a feed without a query, the user wants
 * only new statuses.
 */
function seeksMatches({ timeline, q }: ViewName): boolean {
  return timeline === undefined || Boolean(q);
}

async function hasReadMatches({ name, timelines, query }: View): Promise<boolean> {
  if (!seeksMatches(name)) return false;
  const found = await Promise.all(timelines.map((one) => one.getStatuses({ ackState: 'acked', count: 1, query })));
  return found.flat().length > 0;
}

function hiddenMatches(name: ViewName, base: string): Markup {
  const address = addressOfView(name);
  return html`<p class="hint">Read matches are hidden, since “Unread only” is on.
    <a href="${base}${address}${address.includes('?') ? '&' : '?'}unread=0">Show them</a></p>`;
}

function emptyMessage({ name, query, isSearch }: View, isUnreadOnly: boolean, base: string): Markup {
  if (isUnreadOnly) return seeksMatches(name) ? html`Every match has been read.` : html`Nothing is unread here.`;
  if (isSearch)
    return html`Nothing matches. Try <a href="${base}${addressOf('drops', { q: name.q ?? '' })}">the drops</a> too.`;
  if (query) return html`Nothing is here yet.`;
  return html`Nothing has arrived yet. Send an input here with <code>to: ${name.timeline}</code>, or see how the
    <a href="${base}/ui/router">router</a> is doing.`;
}
