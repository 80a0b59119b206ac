import type { Context, HeldStatus } from 'busybird';
import type { FastifyInstance } from 'fastify';
import { sendPage } from './layout.ts';
import { html } from './markup.ts';
import { addressOf, withQuery } from './request.ts';
import { heldRow, section } from './rows.ts';
import { shownTimelines } from './views.ts';

const HELD_SHOWN = 50;

/** The page of statuses that filters are holding, and when each is due. */
export function heldPage(app: FastifyInstance, context: Context): void {
  const { main, router } = context;
  const options = withQuery({ after: 'string' }, []);

  app.get<{ Querystring: { after?: string } }>('/ui/held', options, async ({ query, basePath }, reply) => {
    const page = await pageAfter(query.after || undefined, HELD_SHOWN);
    const after = page.at(-1)?.key;
    const hasMore = after !== undefined && (await pageAfter(after, 1)).length > 0;
    const rows = page.map((held) => heldRow(held, main));
    const content = html`<h1>Held</h1>
      ${section('Waiting', rows, html`No filter is holding anything.`)}
      ${hasMore && html`<p class="hint"><a href="${basePath + addressOf('held', { after })}">More</a></p>`}`;
    return sendPage(reply, context, { title: 'Held', content });
  });

  /**
   * Returns the next `count` held statuses that are bound for visible timelines, with one row for each such timeline.
   */
  async function pageAfter(after: string | undefined, count: number): Promise<HeldStatus[]> {
    const lists = shownTimelines(main).map(({ name }) => router.call('held', { timeline: name, count, cursor: after }));
    const all = (await Promise.all(lists)).flatMap(({ held }) => held);
    const keys = [...new Set(all.map(({ key }) => key))].sort().slice(0, count);
    return keys.flatMap((key) => all.filter((held) => held.key === key));
  }
}
