import type { FilterRun } from '../../flow/filter-run.ts';
import { type BatchItem, itemOf } from '../../flow/item.ts';
import { advanced, markStored } from '../../flow/status-tracker.ts';
import type { TraceStep } from '../../flow/trace.ts';
import { formatDate } from '../../status/date.ts';
import { stringifyJson } from '../../status/json.ts';
import type { Status } from '../../status/status.ts';
import type { StatusStorage } from '../../storage/contract.ts';
import { digest } from '../../system/digest.ts';
import { timeOrderedUuid } from '../../system/uuid.ts';
import { StateDraft } from './draft.ts';
import {
  type FiledHeld,
  type Held,
  heldEntries,
  heldIn,
  idKey,
  openKey,
  ROUTES,
  removalOf,
  type Window,
  windowEntries,
  windowKey,
} from './layout.ts';
import { isDue, type WindowRule } from './rules.ts';
import { claimId, type IdSpace } from './taken-ids.ts';

/** A window is read whole when it closes, so it closes early at this many statuses, or this many characters. */
const MOST_STATUSES = 10_000;
const LARGEST_SIZE = 32_000_000;

/** A status that has reached the rule, with the results of `by` and `cancelWhen`. */
interface IncomingStatus {
  item: BatchItem;
  id: string;
  group: string | undefined;
  cancels: boolean;
}

/** Puts the statuses of one batch in a rule's windows. All that it writes is stored with that batch. */
export class Gathering {
  /** The earliest deadline among the windows that this batch has joined. */
  earliestDeadline = Infinity;
  readonly #draft: StateDraft;
  readonly #joined: FiledHeld[] = [];
  readonly #taken: BatchItem[] = [];
  readonly #dropped: BatchItem[] = [];
  readonly #cancelling = new Set<BatchItem>();

  constructor(
    storage: StatusStorage,
    private readonly rule: WindowRule,
    private readonly ids: IdSpace,
    private readonly run: FilterRun,
  ) {
    this.#draft = new StateDraft(storage, run.batch);
  }

  /** Resolves with the statuses that go on at once. */
  async gather(): Promise<Status[]> {
    const { run } = this;
    const { route } = this.rule;
    const { commit, branch } = run.batch;
    const arriving = (await commit.slice.map(run.given, (item) => this.#classify(item))).flat();
    const keys = arriving.flatMap(({ id, group }) => [
      idKey(route.owner, id),
      ...(group ? [openKey(route.rule, group)] : []),
    ]);
    await run.lockKeys(this.#draft.storage, keys);
    const now = run.filter.clock.now();
    for (const one of arriving) {
      if (commit.slice.isUp) await commit.slice.next();
      await (one.cancels ? this.#cancel(one, now) : this.#join(one, now));
    }

    if (this.#joined.length > 0) this.#draft.write([{ key: ROUTES + route.rule, value: route }]);
    this.#draft.addTo(run.batch);
    commit.held.push({ items: this.#taken, branch });
    for (const item of this.#dropped) run.batch.dropped.push(item);
    for (const { status } of this.#taken) run.held.add(status);
    return run.given
      .filter((item) => !run.held.has(item.status) && !this.#cancelling.has(item))
      .map(({ status }) => status);
  }

  /** A status on which `by` or `cancelWhen` fails is left to the filter's `on_error`. */
  #classify(item: BatchItem): IncomingStatus | [] {
    const { by, cancelWhen, isDelay } = this.rule.options;
    const { status } = item;
    try {
      const value = by?.(status) ?? '';
      if (value instanceof Promise) throw new Error('"by" must give its value at once, not a promise');
      const group = isDelay ? undefined : digest(stringifyJson(value));
      return { item, id: this.run.idOf(status), group, cancels: Boolean(cancelWhen?.(status)) };
    } catch (error) {
      this.run.failures.set(status, error);
      return [];
    }
  }

  async #join({ item, id: ownId, group }: IncomingStatus, now: number): Promise<void> {
    const { route } = this.rule;
    const { batch } = this.run;
    const given = { status: { ...item.status, id: ownId }, steps: item.steps };
    const { id, isAlready } = await claimId(this.#draft, this.ids, given, batch.sender);
    // A status that is already stored is passed on, and the store then skips it, just as it would without a window.
    if (isAlready === 'stored') return;
    this.#taken.push(item);
    markStored(item.tracker, id);
    if (isAlready) return;

    const status = { ...item.status, id, created_at: item.status.created_at ?? formatDate(batch.time) };
    const open = await this.#openWindow(group, now);
    const before = open ?? { id: timeOrderedUuid(), group, openedAt: now, count: 0, size: 0 };
    const [count, size] = [before.count + 1, before.size + stringifyJson([status, item.steps]).length];
    const isCutShort = count >= MOST_STATUSES || size >= LARGEST_SIZE || undefined;
    const lastJoin = timeOrderedUuid().slice(-8);
    const window = {
      ...before,
      lastJoin,
      openedAt: Math.min(before.openedAt, now),
      joinedAt: now,
      count,
      size,
      isCutShort,
    };
    const key = `${route.rule}/${window.id}/${String(count).padStart(5, '0')}${lastJoin}`;
    const { origin = batch.origin, progress } = item.tracker;
    const held = {
      key,
      status,
      steps: item.steps,
      origin,
      progress: advanced(progress, this.rule.progress),
      heldAt: now,
    };

    if (open) this.#draft.write(removalOf(windowEntries(route.rule, open)));
    if (group && !open) this.#draft.write([{ key: openKey(route.rule, group), value: window.id }]);
    this.#draft.write([...windowEntries(route.rule, window), ...heldEntries(route.owner, held)]);
    this.#joined.push(held);
    this.earliestDeadline = Math.min(this.earliestDeadline, this.rule.deadlineOf(window));
  }

  async #cancel({ item, id, group = '' }: IncomingStatus, now: number): Promise<void> {
    const { rule, owner } = this.rule.route;
    const { storage } = this.#draft;
    const window = await this.#openWindow(group, now);
    if (!window) return;
    await this.run.lockKeys(storage, [windowKey(rule, window.id)]);
    const prefix = `${rule}/${window.id}/`;
    const keys: string[] = [];
    for await (const { key } of heldIn(storage, prefix)) keys.push(key);
    for (const key of [...keys, ...this.#joined.map(({ key }) => key).filter((key) => key.startsWith(prefix))]) {
      const held = await this.#draft.held(key);
      if (!held) continue;
      const cause = this.run.step('dropped', `its window was cancelled by ${id}`);
      this.#dropped.push(itemOf(held.status, [...held.steps, heldStep(this.run.step('held'), held, now), cause]));
      this.#draft.write(removalOf(heldEntries(owner, held)));
    }
    this.#draft.write([...removalOf(windowEntries(rule, window)), { key: openKey(rule, group), value: undefined }]);
    this.run.note(item.status, `it cancelled its window, in which ${window.count} had been waiting`);
    this.#cancelling.add(item);
  }

  /** A window that is due takes no more statuses, even if it has not been released yet. */
  async #openWindow(group: string | undefined, now: number): Promise<Window | undefined> {
    const { rule } = this.rule.route;
    const id = group && (await this.#draft.get<string>(openKey(rule, group)));
    const window = id ? await this.#draft.get<Window>(windowKey(rule, id)) : undefined;
    return window && !isDue(window, this.rule, now) ? window : undefined;
  }
}

/** The step of a story that tells how long a status has waited, or will. */
export function heldStep(step: TraceStep, { heldAt }: Pick<Held, 'heldAt'>, until: number): TraceStep {
  return { ...step, note: `from ${new Date(heldAt).toJSON()} until ${new Date(until).toJSON()}` };
}

/** The time that a status spent in the window of a rule, in milliseconds since 1970. */
export interface WindowStay {
  rule: string;
  from: number;
  until: number;
}

/** Reads back what `heldStep` has written. */
export function waitsIn(steps: readonly TraceStep[]): WindowStay[] {
  return steps.flatMap(({ action, rule = '', note = '' }) => {
    const [from = NaN, until = NaN] = /^from (\S+) until (\S+)$/.exec(note)?.slice(1).map(Date.parse) ?? [];
    return action === 'held' && Number.isFinite(from + until) ? { rule, from, until } : [];
  });
}
