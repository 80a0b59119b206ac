import type { TraceStep } from '../../flow/trace.ts';
import { describeStep } from '../../flow/trace-text.ts';
import type { DroppedStatus } from '../../plugin/router.ts';
import type { Query } from '../../query/query.ts';
import { type Drop, type DropLog, isMove } from '../../timeline/drops.ts';

/** Newest first. `rule` is a rule's id, or the name that it had at the drop; `ruleIds` are the rules that have that name now. */
export async function selectDrops(
  log: DropLog,
  { rule, ruleIds = [], query, before }: { before?: string; rule?: string; ruleIds?: string[]; query?: Query },
  count = Infinity,
): Promise<Drop[]> {
  const ids = new Set([rule, ...ruleIds]);
  const isByRule = (step?: TraceStep): boolean =>
    step?.filter === rule || (step?.rule !== undefined && ids.has(step.rule));
  const selected: Drop[] = [];
  for await (const drop of log.olderThan(before)) {
    const isMeant = rule === undefined ? !isMove(drop) : isByRule(drop.steps.at(-1));
    if (isMeant && (query?.matches(drop.status, log.timeline) ?? true) && selected.push(drop) >= count) break;
  }
  return selected;
}

export function showDrop({ key, timeline, droppedAt, status, steps }: Drop): DroppedStatus {
  const last = steps.at(-1);
  const cause = { filter: last?.filter ?? '', reason: last ? describeStep(last) : '' };
  return { key, timeline, dropped_at: new Date(droppedAt).toJSON(), ...cause, status, steps };
}
