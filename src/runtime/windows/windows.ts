import { from } from 'rxjs';
import { branchOff, type PendingBatch } from '../../flow/batch.ts';
import type { FilterRun } from '../../flow/filter-run.ts';
import type { Stage } from '../../flow/flow.ts';
import { copyOf } from '../../flow/item.ts';
import type { EditTarget } from '../../flow/status-tracker.ts';
import { scopeOf, stepOf } from '../../flow/trace.ts';
import type { Status } from '../../status/status.ts';
import type { Clock } from '../../system/clock.ts';
import type { Logger } from '../../system/log.ts';
import type { Main } from '../../timeline/main.ts';
import { correctHeld } from './correcting.ts';
import { StateDraft } from './draft.ts';
import { Gathering, heldStep } from './gathering.ts';
import { type ReleaseRoute, readRoutes, readStatusKey } from './layout.ts';
import { Releaser, type WayOn } from './releaser.ts';
import { type Owner, unchained, type WindowRule, windowRulesOf } from './rules.ts';
import { withoutHeldIds } from './taken-ids.ts';

/** What a rule with windows does: a preview only tells that it would hold, and `refilter` passes it untouched. */
export type WindowMode = 'hold' | 'tell' | 'pass';

/** The windows of the config that is in service. */
export class Windows {
  readonly releaser: Releaser;
  #owners = new Map<string, Owner>();
  #rules = new Map<string, WindowRule>();
  #timelineNames = new Map<string, string>();
  /** The routes of the rules that have left the config. They are read when first needed. */
  #removedRoutes: ReleaseRoute[] | undefined;

  constructor(
    private readonly main: Main,
    private readonly clock: Clock,
    log: Logger,
    private readonly mode: WindowMode = 'hold',
  ) {
    this.releaser = new Releaser(main.storage, clock, log, (route) => this.wayOn(route));
  }

  /** `timelines` are all that the store knows, as statuses may be waiting for one that has left the config. */
  install(owners: Owner[], timelines: { id: string; name: string }[]): void {
    const zoneOf = (): string => String(this.main.getConfig('time_zone') ?? 'local');
    const rules = owners.flatMap((owner) => windowRulesOf(owner, zoneOf));
    this.#owners = new Map(owners.map((owner) => [owner.id, owner]));
    this.#rules = new Map(rules.map((rule) => [rule.route.rule, rule]));
    this.#timelineNames = new Map(timelines.map(({ id, name }) => [id, name]));
    this.#removedRoutes = undefined;
    for (const rule of rules) rule.filter.gather = (run: FilterRun) => this.#gather(rule, run);
  }

  /** The routes of the rules in the config. */
  get routes(): ReleaseRoute[] {
    return Array.from(this.#rules.values(), ({ route }) => route);
  }

  /**
   * The stages that follow a timeline's filters. If any rule can hold statuses for the timeline, one stage keeps their
   * ids reserved.
   */
  lastStagesOf(timeline: string): Stage<PendingBatch>[] {
    const owners = this.#ownersHoldingFor([timeline]);
    return owners.length > 0 ? [(batch) => from(withoutHeldIds(this.main.storage, owners, batch))] : [];
  }

  /** The held statuses that have these ids, once for each timeline that they are on their way to. */
  async withIds(ids: string[]): Promise<EditTarget[]> {
    await this.#releaseStranded(ids);
    const targets: EditTarget[] = [];
    for (const owner of new Set(Array.from(this.#rules.values(), (rule) => rule.owner))) {
      for (const id of ids) {
        const held = await new StateDraft(this.main.storage).heldWithId(owner.id, id);
        if (!held) continue;
        const { status, steps: trace, heldAt: arrivedAt, key: heldAs } = held;
        for (const { name: timeline } of owner.timelines) targets.push({ timeline, status, trace, arrivedAt, heldAs });
      }
    }
    return targets;
  }

  /** The names of the timelines that a rule's statuses are on their way to. */
  timelinesOf({ owner, timelines }: ReleaseRoute): string[] {
    const present = this.#owners.get(owner)?.timelines.map(({ name }) => name);
    return present ?? timelines.map((id) => this.#timelineNames.get(id) ?? id);
  }

  /** If the rule has left the config, its windows are due at once, and go on after the last filter that they had passed. */
  wayOn(route: ReleaseRoute): WayOn {
    const rule = this.#rules.get(route.rule);
    const owner = this.#owners.get(route.owner);
    const scope = owner?.scope ?? scopeOf(this.timelinesOf(route)[0] ?? '');
    const step = stepOf(rule?.filter ?? { name: route.name, id: route.rule }, scope, 'held');
    if (rule) {
      const send = (batch: PendingBatch): Promise<unknown> => rule.owner.receive({ ...batch, resumeAt: rule.filter });
      return { step, deadlineOf: rule.deadlineOf, send };
    }
    const send = (batch: PendingBatch): Promise<unknown> => {
      if (!owner) return batch.commit.complete(this.#joinTimelines(route, batch));
      const filters = new Map(unchained(owner.filters).map((filter) => [filter.id, filter]));
      const resumeAt = filters.get(route.passed.findLast((id) => filters.has(id)));
      return owner.receive({ ...batch, resumeAt, resumesPast: resumeAt !== undefined });
    };
    return { step, deadlineOf: () => 0, send };
  }

  /**
   * Releases the statuses with these ids that a removed rule still holds, because no edit can reach them there. Rejects
   * if the release fails.
   */
  async #releaseStranded(ids: string[]): Promise<void> {
    const { storage } = this.main;
    this.#removedRoutes ??= (await readRoutes(storage)).filter(({ rule }) => !this.#rules.has(rule));
    for (const route of this.#removedRoutes) {
      for (const id of ids) {
        const held = await new StateDraft(storage).heldWithId(route.owner, id);
        if (held && readStatusKey(held.key).rule === route.rule) await this.releaser.releaseDueOf(route);
      }
    }
  }

  async #gather(rule: WindowRule, run: FilterRun): Promise<Status[]> {
    const { storage } = this.main;
    if (this.mode === 'hold' && run.batch.isEdit) return correctHeld(storage, rule, run);
    run.batch.commit.replay?.passed(rule.route.rule);
    if (this.mode !== 'hold') return run.given.map((item) => this.#pretend(rule, run, item));
    const timelines = rule.owner.timelines.map(({ name }) => name);
    const owners = [...new Set([rule.owner.id, ...this.#ownersHoldingFor(timelines)])];
    const gathering = new Gathering(storage, rule, { owners, timelines }, run);
    run.onSettled(() => this.releaser.wakeBy(gathering.earliestDeadline));
    return run.untimed(gathering.gather());
  }

  #pretend({ deadlineOf, options }: WindowRule, run: FilterRun, item: FilterRun['given'][number]): Status {
    if (this.mode === 'pass' || options.cancelWhen?.(item.status)) return item.status;
    const heldAt = this.clock.now();
    const step = heldStep(run.step('would hold'), { heldAt }, deadlineOf({ openedAt: heldAt, joinedAt: heldAt }));
    item.steps = [...item.steps, step];
    return item.status;
  }

  /** Releases the statuses of an input or timeline that has left the config. A removed timeline still stores them. */
  async #joinTimelines(route: ReleaseRoute, batch: PendingBatch): Promise<void> {
    const isPastFilters = route.owner.startsWith('timeline ');
    for (const name of this.timelinesOf(route).toSorted()) {
      const timeline = (isPastFilters ? undefined : this.main.getTimeline(name)) ?? this.main.createTimeline(name);
      await timeline.join(branchOff(batch, batch.items.map(copyOf)));
    }
  }

  #ownersHoldingFor(timelines: string[]): string[] {
    const owners = Array.from(this.#rules.values(), ({ owner }) => owner);
    return [
      ...new Set(
        owners.filter((owner) => owner.timelines.some(({ name }) => timelines.includes(name))).map(({ id }) => id),
      ),
    ];
  }
}
