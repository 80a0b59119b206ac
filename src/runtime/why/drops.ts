import type { Filter } from '../../flow/filter.ts';
import { redactSteps, type TraceStep } from '../../flow/trace.ts';
import { describeStep } from '../../flow/trace-text.ts';
import type { DroppedStatus, DropSelection } from '../../plugin/router.ts';
import type { Query } from '../../query/query.ts';
import { versionsOf } from '../../status/versions.ts';
import { type Drop, type DropLog, isMove } from '../../timeline/drops.ts';
import { hexDigest } from '../feeds/binding.ts';

/** A rule of the config, with the scope that its steps have. */
type ScopedRule = Pick<Filter, 'name' | 'type' | 'at' | 'when' | 'conditions'> & { id: string; scope: string };

export type DropCriteria = Pick<DropSelection, 'rule' | 'moves' | 'before'> & {
  query?: Query;
  /** Matches by id or link. A drop that had that name at any step is selected, whatever `query` says. */
  named?: Query;
};

/** Selects and shows drops in the light of the rules that the config has now. */
export class DropFinder {
  constructor(
    private readonly rules: ScopedRule[],
    private readonly redact: (text: string) => string,
  ) {}

  /** Newest first. `rule` is one rule's id, or a name: that of every rule which has it now, or had it at the drop. */
  async select(
    log: DropLog,
    { rule, query, named, before, moves = rule !== undefined }: DropCriteria,
    count = Infinity,
  ): Promise<Drop[]> {
    const ids = new Set([rule, ...this.rules.filter(({ name }) => name === rule).map(({ id }) => id)]);
    const isByRule = (step?: TraceStep): boolean =>
      step !== undefined && (step.filter === rule || ids.has(this.#ruleOf(step)));
    const isMatch = ({ status, steps }: Drop): boolean =>
      !query ||
      query.matches(status, log.timeline) ||
      versionsOf(status, steps).some((version) => named?.matches(version, log.timeline));
    const selected: Drop[] = [];
    for await (const drop of log.olderThan(before)) {
      if (selected.length >= count) break;
      const isMeant = (moves || !isMove(drop)) && (rule === undefined || isByRule(drop.steps.at(-1)));
      if (isMeant && isMatch(drop)) selected.push(drop);
    }
    return selected;
  }

  show({ key, timeline, droppedAt, status, steps: stored }: Drop): DroppedStatus {
    const steps = redactSteps(stored, this.redact);
    const last = steps.at(-1);
    const cause = last
      ? { filter: last.filter, rule: this.#ruleOf(last), reason: describeStep(last) }
      : { filter: '', rule: '', reason: '' };
    return { key, timeline, dropped_at: new Date(droppedAt).toJSON(), ...cause, status, steps };
  }

  /**
   * A step that was stored before rules had ids belongs to the one rule of its scope and name that fits it. If none
   * does, its place in the config of that time gives it an id, so that it is never mixed up with another rule's.
   */
  #ruleOf({ rule, scope, filter, at, note = '' }: TraceStep): string {
    if (rule !== undefined) return rule;
    const namesakes = this.rules.filter((known) => known.scope === scope && known.name === filter);
    const conditionsOf = ({ when, conditions = [] }: ScopedRule): string[] =>
      [when ?? [], conditions].flat().map(({ text }) => this.redact(text));
    const isQuoted = (known: ScopedRule): boolean =>
      conditionsOf(known).some((text) => [`when ${text}`, `it does not match ${text}`].includes(this.redact(note)));
    const fits = [
      namesakes.filter(isQuoted),
      namesakes.filter(({ name, type }) => name !== type),
      namesakes.filter((known) => known.at === at && (isQuoted(known) || !note.startsWith('when '))),
    ];
    const [known] = fits.find(({ length }) => length === 1) ?? [];
    return known?.id ?? hexDigest(JSON.stringify([scope, filter, at])).slice(0, 8);
  }
}
