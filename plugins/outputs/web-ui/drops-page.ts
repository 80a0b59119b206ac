import type { Main } from 'busybird';
import { BadInputError, type Context, type DroppedStatus } from 'busybird';
import type { FastifyInstance } from 'fastify';
import { sendPage } from './layout.ts';
import { html, type Markup } from './markup.ts';
import { addressOf, withQuery } from './request.ts';
import { action, dropRow, section } from './rows.ts';
import { shownTimelines } from './views.ts';

const DROPS_SHOWN = 50;

interface Search {
  q: string;
  rule: string;
  /** The key of the last drop on the page before. */
  before: string;
}

/** What filters have dropped, by query and by rule. */
export function dropsPage(app: FastifyInstance, context: Context): void {
  const { main, router } = context;
  const options = withQuery({ q: 'string', rule: 'string', before: 'string' }, []);

  app.get<{ Querystring: Partial<Search> }>('/ui/drops', options, async ({ query, basePath }, reply) => {
    const { q = '', rule = '', before = '' } = query;
    const found = await find(q.trim()).then(
      (drops) => results(drops, { q: q.trim(), rule, before }, basePath, main),
      (error: unknown) => {
        if (!(error instanceof BadInputError)) throw error;
        reply.code(400);
        return html`<p class="fault">${error.message}</p>`;
      },
    );
    const content = html`<h1>Drops</h1>
      <form class="inline" action="${basePath}/ui/drops">
        <input name="q" value="${q}" placeholder="Words, or feed:name" aria-label="Search the drops">
        ${rule && html`<input type="hidden" name="rule" value="${rule}">`}<button>Search</button>
      </form>${found}`;
    return sendPage(reply, context, { title: 'Drops', content });
  });

  async function find(query: string): Promise<DroppedStatus[]> {
    const shown = shownTimelines(main).map(({ name }) => name);
    return (await router.findDropped({ query: query || undefined })).filter(({ timeline }) => shown.includes(timeline));
  }
}

function results(drops: DroppedStatus[], { q, rule, before }: Search, base: string, main: Main): Markup {
  const address = (more: Partial<Search>): string => base + addressOf('drops', { q, ...more });
  const counts = new Map<string, number>();
  for (const { filter } of drops) counts.set(filter, (counts.get(filter) ?? 0) + 1);
  const rules = Array.from(counts, ([name, count]) => {
    const question = `Restore ${count} dropped by “${name}”? No output will deliver them.`;
    return html`<li><h3><a href="${address({ rule: name })}" ${name === rule && html`aria-current="true"`}>${name}</a></h3>
      ${action(`Restore ${count}`, 'restore-rule', { rule: name, q }, question)}</li>`;
  });
  const page = drops.filter(({ filter, key }) => (!rule || filter === rule) && (!before || key < before));
  const last = page.splice(DROPS_SHOWN).length > 0 && page.at(-1);
  return html`${rules.length > 0 && section('Rules', rules, html``)}
    ${section(
      'Dropped',
      page.map((drop) => dropRow(drop, main)),
      q || rule ? html`No drop matches.` : html`No filter has dropped anything.`,
    )}
    ${last && html`<p class="hint"><a href="${address({ rule, before: last.key })}">Older drops</a></p>`}`;
}
