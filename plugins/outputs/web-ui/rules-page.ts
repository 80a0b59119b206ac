import type { Context, RuleOverview } from 'busybird';
import type { FastifyInstance } from 'fastify';
import { sendPage } from './layout.ts';
import { html, type Markup } from './markup.ts';
import { addressOf } from './request.ts';
import { facts, section, time } from './rows.ts';

/** The page that shows what each rule of the config has done in the last 30 days. */
export function rulesPage(app: FastifyInstance, context: Context): void {
  app.get('/ui/rules', async ({ basePath }, reply) => {
    const rules = await context.router.getRules();
    const rows = rules.map((rule) => ruleRow(rule, basePath));
    const idle = rules.filter(({ acted }) => acted === 0).length;
    const content = html`<h1>Rules</h1>
      ${idle > 0 && html`<p class="hint">${idle} of ${rules.length} did not act in this time.</p>`}
      ${section('Last 30 days', rows, html`The config has no filters.`)}`;
    return sendPage(reply, context, { title: 'Rules', content });
  });
}

function ruleRow({ id, name, type, line, scope, saw, acted, last_acted, summary }: RuleOverview, base: string): Markup {
  const drops = base + addressOf('drops', { rule: id });
  return html`<li><div>
    <h3 dir="auto">${name} ${acted === 0 && html`<span class="state">never acted</span>`}</h3>
    ${facts([name !== type && type, scope, `line ${line}`, id])}
    ${facts([`saw ${saw}`, `acted on ${acted}`, last_acted && html`last ${time(last_acted)}`])}
    ${summary && facts([summary])}
  </div>${acted > 0 && html`<a href="${drops}" aria-label="Drops of ${name}, line ${line}">Drops</a>`}</li>`;
}
