import type { Context } from 'busybird';
import type { FastifyInstance } from 'fastify';
import { type Cards, card, cardList } from './cards.ts';
import { sendPage, shownTimelines, timelineAddress } from './layout.ts';
import { html } from './markup.ts';
import { addressOf, withQuery } from './request.ts';

/** The results of a search, over the timelines that are not hidden. */
export function searchPage(app: FastifyInstance, context: Context): void {
  const { main } = context;

  app.get<{ Querystring: { q?: string | string[] } }>('/ui/search', async ({ query: { q = '' }, basePath }, reply) => {
    const query = String(q).trim();
    const cards = query ? await resultsOf(query, basePath) : { html: '', next: undefined };
    const end = cards.html
      ? html`That is all.`
      : html`Nothing matches. Every word must occur in a status’s text, content, author or tags. What filters dropped is
          on the <a href="${basePath}/ui/router#dropped">router’s page</a>.`;
    const content = html`<h1>Results for “${query}”</h1>${cardList(cards, end)}`;
    return sendPage(reply, main, { title: query || 'Search', query, content });
  });

  app.get<{ Querystring: { q: string; cursor: string } }>(
    '/ui/results',
    withQuery({ q: 'string', cursor: 'string' }),
    ({ query, basePath }) => resultsOf(query.q, basePath, query.cursor),
  );

  async function resultsOf(query: string, base: string, from?: string): Promise<Cards> {
    const timelines = shownTimelines(main).map(({ name }) => name);
    const { results, cursor } = await main.search({ query, timelines, cursor: from });
    const cards = results.map(({ timeline, status }) =>
      card(timeline, status, context, html`<a href="${timelineAddress(base, timeline)}">${timeline}</a>`),
    );
    return { html: html`${cards}`.text, next: cursor ? addressOf('results', { q: query, cursor }) : undefined };
  }
}
