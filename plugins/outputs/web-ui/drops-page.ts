import { BadInputError, type Context, type DroppedStatus, type Explanation, type Main } from 'busybird';
import type { FastifyInstance } from 'fastify';
import { sendPage } from './layout.ts';
import { html, type Markup } from './markup.ts';
import { addressOf, withQuery } from './request.ts';
import { action, dropRow, facts, heldRow, LEFT_OUT, leftOutRow, section } from './rows.ts';
import { shownTimelines } from './views.ts';

const DROPS_SHOWN = 50;
/** The most results of `why` to read. Stored statuses and drops count towards this limit too. */
const MOST_EXPLAINED = 500;

interface Search {
  q: string;
  rule: string;
  /** The key of the last drop on the previous page. */
  before: string;
}

/**
 * The page of dropped statuses, by query and by rule. A query also finds held statuses, earlier versions and repeats.
 */
export function dropsPage(app: FastifyInstance, context: Context): void {
  const { main, router } = context;
  const options = withQuery({ q: 'string', rule: 'string', before: 'string' }, []);

  app.get<{ Querystring: Partial<Search> }>('/ui/drops', options, async ({ query, basePath }, reply) => {
    const { q = '', rule = '', before = '' } = query;
    const found = await Promise.all([findDrops(q.trim()), rule || before ? [] : explain(q.trim())]).then(
      ([drops, explained]) =>
        html`${results(drops, { q: q.trim(), rule, before }, basePath, main)}${otherSections(explained, main)}`,
      (error: unknown) => {
        if (!(error instanceof BadInputError)) throw error;
        reply.code(400);
        return html`<p class="fault">${error.message}</p>`;
      },
    );
    const content = html`<h1>Drops</h1>
      <form class="inline" action="${basePath}/ui/drops">
        <input name="q" value="${q}" placeholder="Words, a link, or feed:name" aria-label="Search the drops">
        ${rule && html`<input type="hidden" name="rule" value="${rule}">`}<button>Search</button>
      </form>${found}`;
    return sendPage(reply, context, { title: 'Drops', content });
  });

  async function findDrops(query: string): Promise<DroppedStatus[]> {
    return inShownTimelines(await router.findDropped({ query: query || undefined }));
  }

  async function explain(query: string): Promise<Explanation[]> {
    return inShownTimelines(query ? await router.why(query, MOST_EXPLAINED) : []);
  }

  function inShownTimelines<Found extends { timeline: string }>(found: Found[]): Found[] {
    const shown = shownTimelines(main).map(({ name }) => name);
    return found.filter(({ timeline }) => shown.includes(timeline));
  }
}

function otherSections(explained: Explanation[], main: Main): Markup {
  const held = explained.filter(({ outcome }) => outcome === 'held');
  const leftOut = explained.filter(({ outcome }) => outcome in LEFT_OUT);
  return html`${sectionIfAny('Held', held, (record) => heldRow(record, main))}
    ${sectionIfAny('Earlier versions and repeats', leftOut, leftOutRow)}`;
}

function sectionIfAny(title: string, records: Explanation[], rowOf: (record: Explanation) => Markup): Markup | false {
  if (records.length === 0) return false;
  return html`${section(title, records.slice(0, DROPS_SHOWN).map(rowOf), html``)}
    ${records.length > DROPS_SHOWN && html`<p class="hint">There are more. Add a word to the search to see them.</p>`}`;
}

function results(drops: DroppedStatus[], { q, rule, before }: Search, base: string, main: Main): Markup {
  const address = (more: Partial<Search>): string => base + addressOf('drops', { q, ...more });
  const byRule = new Map<string, { latest: DroppedStatus; count: number }>();
  for (const drop of drops) {
    const { latest = drop, count = 0 } = byRule.get(drop.rule) ?? {};
    byRule.set(drop.rule, { latest, count: count + 1 });
  }
  const rules = Array.from(byRule, ([id, { latest, count }]) => {
    const { filter: name, steps } = latest;
    const { scope, at } = steps.at(-1) ?? {};
    const question = `Restore ${count} dropped by “${name}”? No output will deliver them.`;
    return html`<li><div><h3><a href="${address({ rule: id })}" ${id === rule && html`aria-current="true"`}>${name}</a></h3>
      ${facts([scope, at])}</div>${action(`Restore ${count}`, 'restore-rule', { rule: id, q }, question)}</li>`;
  });
  const page = drops.filter((drop) => ['', drop.rule, drop.filter].includes(rule) && (!before || drop.key < before));
  const last = page.splice(DROPS_SHOWN).length > 0 && page.at(-1);
  return html`${rules.length > 0 && section('Rules', rules, html``)}
    ${section(
      'Dropped',
      page.map((drop) => dropRow(drop, main)),
      q || rule ? html`No drop matches.` : html`No filter has dropped anything.`,
    )}
    ${last && html`<p class="hint"><a href="${address({ rule, before: last.key })}">Older drops</a></p>`}`;
}
