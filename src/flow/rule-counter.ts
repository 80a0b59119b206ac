import type { PendingBatch } from './batch.ts';
import type { Filter } from './filter.ts';
import type { BatchItem } from './item.ts';
import type { RuleCount } from './ledger.ts';
import type { TraceStep } from './trace.ts';
import { workOf } from './work.ts';

/** The steps by which a rule acts on a status. A failure that passes the status on is not among them. */
const DEEDS = new Set<TraceStep['action']>(['changed', 'added', 'copied', 'moved', 'dropped', 'would hold']);

/** Counts the work of one rule towards the commit of each batch. A use of a chain has acted when one of its rules has. */
export class RuleCounter {
  readonly #ids: Set<string | undefined>;

  constructor(private readonly filter: Filter) {
    this.#ids = new Set(idsIn(filter));
  }

  /**
   * Counts the statuses that reach the rule. Statuses that the rule postponed reuse their earlier count. Edits, and
   * windows that close here, get no count, because the rule has counted those statuses before.
   */
  enter({ commit, branch, time, isEdit }: PendingBatch, saw: number, isResumed: boolean): RuleCount | undefined {
    const { id: rule } = this.filter;
    if (rule === undefined || isEdit || saw === 0) return undefined;
    if (isResumed) return commit.counts.findLast((count) => count.rule === rule && count.branch === branch);
    const count = { rule, branch, time, saw, acted: 0 };
    commit.counts.push(count);
    return count;
  }

  /** Runs `work` and resolves with its result, after adding the statuses that the rule acted on to `count`. */
  async watch(count: RuleCount, batch: PendingBatch, work: () => Promise<BatchItem[]>): Promise<BatchItem[]> {
    const { dropped, commit, branch } = batch;
    const [droppedBefore, heldBefore] = [dropped.length, commit.held.length];
    const kept = await work();
    const held = commit.held.slice(heldBefore).flatMap((part) => (part.branch === branch ? part.items : []));
    count.acted += held.length + this.#countDeeds(kept.concat(dropped.slice(droppedBefore)));
    return kept;
  }

  /** Counts the statuses that the rule acted on. Several results made from one status count once. */
  #countDeeds(results: BatchItem[]): number {
    const [direct, made]: [BatchItem[], BatchItem[]] = [[], []];
    for (const item of results) {
      const own = item.steps.filter(({ rule }) => this.#ids.has(rule)).map(({ action }) => action);
      // A status of a cancelled window was counted when it was held.
      if (own.includes('held') || !own.some((action) => DEEDS.has(action))) continue;
      (own.includes('added') ? made : direct).push(item);
    }
    if (made.length === 0) return direct.length;
    const originals = new Set(made.map(({ tracker }) => tracker));
    for (const { tracker } of direct) originals.delete(tracker);
    return direct.length + originals.size;
  }
}

function idsIn({ id, operator }: Filter): string[] {
  return [id ?? [], ...(workOf(operator).links ?? []).map(idsIn)].flat();
}
