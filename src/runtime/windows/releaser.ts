import { newBatch, type PendingBatch } from '../../flow/batch.ts';
import { itemOf } from '../../flow/item.ts';
import { Scheduler } from '../../flow/scheduler.ts';
import type { TraceStep } from '../../flow/trace.ts';
import { copyJson } from '../../status/copy.ts';
import { messageOf } from '../../status/errors.ts';
import type { StatusStorage } from '../../storage/contract.ts';
import type { Clock } from '../../system/clock.ts';
import type { Logger } from '../../system/log.ts';
import { backOff } from '../../system/schedule.ts';
import { Tasks } from '../../system/tasks.ts';
import { close, type Due, dueWindows, nextDeadline, restartFutureWindows } from './closing.ts';
import { StateDraft } from './draft.ts';
import { heldStep } from './gathering.ts';
import {
  type FiledHeld,
  heldEntries,
  heldIn,
  type ReleaseRoute,
  readRoutes,
  removalOf,
  type Window,
  windowEntries,
  windowKey,
} from './layout.ts';
import { isDue, type WindowRule } from './rules.ts';

/**
 * How often the store is checked, in real time. A check finds statuses that another process has held, and deadlines
 * that passed during a sleep or a jump of the clock.
 */
const LOOK_EVERY = 1000;
const [FIRST_RETRY, LONGEST_RETRY] = [1000, 60_000];

/** How the current config releases the statuses that a rule has held. */
export interface WayOn extends Pick<WindowRule, 'deadlineOf'> {
  step: TraceStep;
  send(batch: PendingBatch): Promise<unknown>;
}

/**
 * Releases windows as they close. Each rule's windows are released in order, and a slow rule does not delay the others.
 */
export class Releaser {
  readonly #running = new Map<string, Promise<number>>();
  readonly #failures = new Map<string, { count: number; retryAt: number }>();
  readonly #rounds = new Tasks();
  #look: NodeJS.Timeout | undefined;
  #alarm: { at: number; cancel(): void } | undefined;
  #isHalted = false;

  constructor(
    private readonly storage: StatusStorage,
    private readonly clock: Clock,
    private readonly log: Logger,
    private readonly wayOn: (route: ReleaseRoute) => WayOn,
  ) {}

  /** For the process that has the store's claim. Call it again when the config has changed. */
  start(): void {
    this.#isHalted = false;
    this.#failures.clear();
    this.#look ??= setInterval(() => this.#wake(), LOOK_EVERY).unref();
    this.#wake();
  }

  /** Resolves once the windows that are on their way are stored. */
  async halt(): Promise<void> {
    this.#isHalted = true;
    clearInterval(this.#look);
    this.#alarm?.cancel();
    this.#look = this.#alarm = undefined;
    await this.#rounds.settled();
    await Promise.allSettled(this.#running.values());
  }

  /** Makes a running releaser wake at this time, unless it will wake earlier. */
  wakeBy(at: number): void {
    if (!this.#look || at >= (this.#alarm?.at ?? Infinity)) return;
    this.#alarm?.cancel();
    const ring = (): void => {
      this.#alarm = undefined;
      this.#wake();
    };
    this.#alarm = { at, cancel: this.clock.after(at - this.clock.now(), ring) };
  }

  /** Resolves with how many statuses have gone on. Rejects, after trying the rest, if a window was refused and stays. */
  async releaseDue(): Promise<number> {
    const results = await Promise.allSettled((await readRoutes(this.storage)).map((route) => this.releaseDueOf(route)));
    let count = 0;
    for (const result of results) {
      if (result.status === 'rejected') throw result.reason;
      count += result.value;
    }
    return count;
  }

  /** Like `releaseDue`, for the windows of one rule. */
  async releaseDueOf(route: ReleaseRoute): Promise<number> {
    while (this.#running.has(route.rule)) await this.#running.get(route.rule)?.catch(() => undefined);
    return this.#release(route);
  }

  /** When the next window closes, or Infinity if nothing waits. */
  async nextDue(): Promise<number> {
    const routes = await readRoutes(this.storage);
    return Math.min(...(await Promise.all(routes.map((route) => this.#nextDeadline(route)))));
  }

  #nextDeadline(route: ReleaseRoute): Promise<number> {
    return nextDeadline(this.storage, route.rule, this.wayOn(route).deadlineOf);
  }

  #wake(): void {
    const round = async (): Promise<unknown> =>
      Promise.all((await readRoutes(this.storage)).map((route) => this.#attend(route)));
    this.#rounds
      .track(round())
      .catch((error: unknown) => this.log.error(`cannot read what is held: ${messageOf(error)}`));
  }

  async #attend(route: ReleaseRoute): Promise<void> {
    const { rule, name } = route;
    const { count = 0, retryAt = 0 } = this.#failures.get(rule) ?? {};
    const isBackingOff = retryAt > this.clock.now() && retryAt - this.clock.now() <= LONGEST_RETRY;
    if (this.#isHalted || this.#running.has(rule)) return;
    if (isBackingOff) return this.wakeBy(retryAt);
    try {
      await this.#release(route);
      this.#failures.delete(rule);
      this.wakeBy(await this.#nextDeadline(route));
    } catch (error) {
      if (count === 0) this.log.warn(`what "${name}" holds cannot go on, and will be tried again: ${messageOf(error)}`);
      const next = this.clock.now() + backOff(count + 1, FIRST_RETRY, LONGEST_RETRY);
      this.#failures.set(rule, { count: count + 1, retryAt: next });
      this.wakeBy(next);
    }
  }

  #release(route: ReleaseRoute): Promise<number> {
    const running = this.#releaseWindows(route).finally(() => this.#running.delete(route.rule));
    this.#running.set(route.rule, running);
    return running;
  }

  async #releaseWindows(route: ReleaseRoute): Promise<number> {
    const { storage, clock } = this;
    const now = clock.now();
    const errors: unknown[] = [];
    const deadlineOf: WayOn['deadlineOf'] = (window) => this.wayOn(route).deadlineOf(window);
    let count = 0;
    if (this.#isHalted) return count;
    await restartFutureWindows(storage, route.rule, now);
    for await (const page of dueWindows(storage, route.rule, deadlineOf, now)) {
      const stored: Promise<unknown>[] = [];
      for (const due of await close(storage, route.rule, page, (window) => isDue(window, this.wayOn(route), now))) {
        if (this.#isHalted) break;
        // The next window starts once this one is queued for the store, so that they share a commit and keep their order.
        await new Promise<void>((onQueued) => {
          const sending = this.#send(route, due, onQueued).then(
            (sent) => (count += sent),
            (error: unknown) => errors.push(error),
          );
          stored.push(sending.finally(onQueued));
        });
      }
      await Promise.all(stored);
      if (this.#isHalted) break;
    }
    if (errors.length > 0) throw errors[0];
    return count;
  }

  /** Sends one window on as one batch, whose commit also takes it out of the store. */
  async #send(route: ReleaseRoute, { window: id, indexKey }: Due, onQueued: () => void): Promise<number> {
    const { storage } = this;
    const { rule, owner } = route;
    const batch = newBatch([], { origin: 'live', time: this.clock.now(), sender: 'hold', isRelease: true });
    const { ticket } = batch.commit;
    ticket.watcher = { onQueued };
    try {
      await ticket.lockKeys(Scheduler.of(storage), [windowKey(rule, id)]);
      const draft = new StateDraft(storage);
      const window = await draft.get<Window>(windowKey(rule, id));
      draft.write([{ key: indexKey, value: undefined }, ...removalOf(window ? windowEntries(rule, window) : [])]);
      const all: FiledHeld[] = [];
      for await (const held of heldIn(storage, `${rule}/${id}/`)) all.push(held);
      await batch.commit.slice.each(all, (held) => {
        const steps = [...held.steps, heldStep(this.wayOn(route).step, held, batch.time)];
        batch.items.push(itemOf(held.status, steps, { origin: held.origin, progress: copyJson(held.progress) }));
        draft.write(removalOf(heldEntries(owner, held)));
      });
      if (all.every(({ origin }) => origin === 'backfill')) batch.origin = 'backfill';
      draft.addTo(batch);
      await (all.length > 0 ? this.wayOn(route).send(batch) : batch.commit.complete(Promise.resolve()));
      return all.length;
    } finally {
      ticket.finish();
    }
  }
}
