import { Ledger, NO_FIGURES } from '../../../flow/ledger.ts';
import { summaryOf } from '../../../flow/summary.ts';
import type { RuleOverview } from '../../../plugin/router.ts';
import type { StatusStorage } from '../../../storage/contract.ts';
import { type Components, rulesOf } from '../../components/components.ts';

/** Each rule with its figures of the last 30 days, as `busybird rules` lists them. */
export async function ruleOverviews(
  storage: StatusStorage,
  current: () => Components,
  now: number,
): Promise<RuleOverview[]> {
  const figures = await Ledger.of(storage).read(now);
  const overviews = rulesOf(current()).map(async (rule): Promise<RuleOverview> => {
    const { id, name, type = '', line = 0, scope } = rule;
    const [saw, acted, lastActed] = figures.get(id) ?? NO_FIGURES;
    const last_acted = acted > 0 ? new Date(lastActed).toJSON() : null;
    const summary = await summaryOf(rule);
    return { id, name, type, line, scope, saw, acted, last_acted, ...(summary && { summary }) };
  });
  return Promise.all(overviews);
}
