import type { Context, Timeline } from 'busybird';
import type { FastifyInstance } from 'fastify';
import { type Cards, card, cardContent, cardList } from './cards.ts';
import { counter, sendPage } from './layout.ts';
import { html, type Markup } from './markup.ts';
import { countNews, type Place, readPage } from './paging.ts';
import { addressOf, readJson, timelineNamed, withQuery } from './request.ts';

const ENDINGS = ['', '/', '/index.html', '/index.htm'];

type Query<Fields> = { Querystring: { timeline: string } & Fields };

/** A timeline's page, and what its script asks for. The page stands at one position of the arrival log, `as_of`. */
export function timelinePage(app: FastifyInstance, context: Context): void {
  const { main } = context;

  for (const ending of ENDINGS) {
    app.get<{ Params: { name: string } }>(
      `/timelines/:name${ending}`,
      async ({ params: { name }, basePath }, reply) => {
        const timeline = main.getTimeline(name);
        if (timeline)
          return sendPage(reply, main, { title: name, timeline: name, content: await view(timeline, basePath) });
        const content = html`<h1>Not found</h1><p class="empty">There is no timeline named “${name}”.</p>`;
        return sendPage(reply.code(404), main, { title: 'Not found', content });
      },
    );
  }

  app.get<Query<{ as_of: number; place: string }>>(
    '/ui/statuses',
    withQuery({ timeline: 'string', as_of: 'integer', place: 'string' }),
    ({ query }) => cardsAt(timelineNamed(query.timeline, main), readJson<Place>(query.place), query.as_of),
  );

  app.get<Query<{ as_of: number; level: number }>>(
    '/ui/news',
    withQuery({ timeline: 'string', as_of: 'integer', level: 'integer' }),
    async ({ query }) => ({ count: await countNews(timelineNamed(query.timeline, main), query.as_of, query.level) }),
  );

  app.get<Query<{ id: string }>>('/ui/content', withQuery({ timeline: 'string', id: 'string' }), async ({ query }) => {
    const [status] = await timelineNamed(query.timeline, main).getStatuses({ maxId: readJson(query.id), count: 1 });
    return { html: status ? cardContent(query.timeline, status, context).text : '<p>It has been deleted.</p>' };
  });

  async function cardsAt(timeline: Timeline, place: Place, asOf: number): Promise<Cards> {
    const { name } = timeline;
    const ackedPage = Number(main.getTimelineConfig(name, 'acked_statuses_load_count') ?? 20);
    const { statuses, next } = await readPage(timeline, place, asOf, ackedPage);
    return {
      html: statuses.map((status) => card(name, status, context).text).join(''),
      next: next && addressOf('statuses', { timeline: name, as_of: `${asOf}`, place: JSON.stringify(next) }),
    };
  }

  async function view(timeline: Timeline, base: string): Promise<Markup> {
    const { name } = timeline;
    const setting = (key: string): unknown => main.getTimelineConfig(name, key);
    const asOf = await timeline.storage.getLastArrival();
    const cards = await cardsAt(timeline, { ackState: 'unacked' }, asOf);
    const postUrl = String(setting('post_button_url') ?? '');
    const end = cards.html
      ? html`That is all.`
      : html`Nothing has arrived yet. Send an input here with <code>to: ${name}</code>, or see how the
          <a href="${base}/ui/router">router</a> is doing.`;
    return html`<div id="toolbar" data-timeline="${name}" data-as-of="${asOf}"
        data-level="${Number(setting('default_level_threshold') ?? 0)}">
      <h1>${name}</h1>${counter(name, await timeline.getUnackedCounts())}
      <span class="threshold" role="group" aria-label="Level threshold">
        <button data-command="lower" aria-label="Lower the level: show more">−</button>
        <output id="level" aria-label="Level"></output>
        <button data-command="raise" aria-label="Raise the level: show fewer">+</button>
      </span>
      <button class="writes" data-command="ack-all">Mark all read</button>
      ${setting('timeline_web_notifications') !== 'none' && html`<button id="notify" data-command="notify" hidden>Notify me</button>`}
      ${/^https?:/.test(postUrl) && html`<a href="${postUrl}" target="_blank" rel="noopener noreferrer">Post</a>`}
      <p id="news" role="status"><button class="primary" data-command="show-news" hidden></button></p>
    </div>
    ${cardList(cards, end)}`;
  }
}
