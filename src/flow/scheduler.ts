/**
 * All that a batch can wait for. It takes these in this order, and never asks for an earlier one of the same timeline:
 *
 * 1. The lock of its feed. A poll holds it until the feed's memory is saved, and a listener until its batch is queued.
 * 2. Admission to a Flow that has a concurrency. It lasts until the batch is queued for the store, which keeps the order.
 * 3. A slot at a filter. It lasts for one call, and is given up before the batch waits for keys or another timeline.
 * 4. The keys of a filter's memory, all at once. They last until the batch is stored or refused.
 *
 * Copies take a batch on to other timelines, so two batches may still come to wait for each other. If one of them waits
 * for admission, it is let in beyond the limit. If both wait for keys, the later is refused, and its sender tries again.
 */
import { BusyError } from '../status/errors.ts';
import type { StatusStorage } from '../storage/contract.ts';
import { Limiter } from '../system/limiter.ts';

interface PendingAcquire {
  ticket: Ticket;
  kind: 'admission' | 'slot' | 'keys';
  on: TicketSemaphore;
  isNewcomer?: boolean;
  resolve(): void;
}

/**
 * A semaphore for admission to a Flow, or for the slots of a filter. Only a `Ticket` changes its lists.
 *
 * A `Limiter` cannot do this job, because it only counts tasks and runs them in order. Detecting a deadlock needs to know
 * which batches hold a semaphore and which wait for it, and ending the deadlock lets a batch in beyond the limit.
 */
export class TicketSemaphore {
  readonly waiting: PendingAcquire[] = [];

  constructor(
    readonly limit: number,
    readonly holders: Ticket[] = [],
  ) {}
}

const schedulers = new WeakMap<StatusStorage, Scheduler>();

/** The locks on one store. They outlast the inputs and filters, which a reload replaces. */
export class Scheduler {
  readonly keyHolders = new Map<string, Ticket>();
  readonly #feeds = new Limiter(Infinity, 1);

  static of(storage: StatusStorage): Scheduler {
    if (!schedulers.has(storage)) schedulers.set(storage, new Scheduler());
    return schedulers.get(storage) as Scheduler;
  }

  withFeedLock<T>(feed: string, work: () => Promise<T>): Promise<T> {
    return this.#feeds.run(feed, work);
  }
}

/** Callbacks for the sender of a batch, so that it can release its own lock or slot early. */
export interface Watcher {
  /** Called once the batch is queued for the store. */
  onQueued?(): void;
  /** Called when the batch enters a self-paced filter, where it may stay for minutes. */
  onSlow?(): void;
}

/**
 * The locks that one batch holds and waits for, in all the timelines that it reaches. A method returns a promise only
 * if the batch must wait.
 */
export class Ticket {
  watcher: Watcher | undefined;
  #admissions: TicketSemaphore[] = [];
  #waits: PendingAcquire[] = [];
  #keys: [Scheduler, string[]][] = [];
  /** Batches that need this batch's keys wait on this semaphore. Its limit is 0, so only `finish` wakes them. */
  #end: TicketSemaphore | undefined;
  #isQueued = false;

  admit(flow: TicketSemaphore): Promise<void> | undefined {
    if (flow.limit === Infinity || this.#isQueued || this.#admissions.includes(flow)) return undefined;
    this.#admissions.push(flow);
    return this.#take(flow, 'admission');
  }

  /** A batch that has not had a slot at this filter yet goes before those that have. */
  takeSlot(slots: TicketSemaphore, isNewcomer: boolean): Promise<void> | undefined {
    return this.#take(slots, 'slot', isNewcomer);
  }

  leave(semaphore: TicketSemaphore): void {
    const { holders, waiting, limit } = semaphore;
    const own = holders.indexOf(this);
    if (own >= 0) holders.splice(own, 1);
    const next = holders.length < limit ? (waiting.find(({ isNewcomer }) => isNewcomer) ?? waiting[0]) : undefined;
    if (next) Ticket.#grant(next);
  }

  /** Rejects with a `BusyError` if waiting would be a deadlock. */
  async lockKeys(scheduler: Scheduler, keys: string[]): Promise<void> {
    const { keyHolders } = scheduler;
    const isRivals = (key: string): boolean => (keyHolders.get(key) ?? this) !== this;
    for (let key = keys.find(isRivals); key !== undefined; key = keys.find(isRivals)) {
      const rival = keyHolders.get(key) as Ticket;
      rival.#end ??= new TicketSemaphore(0, [rival]);
      await this.#take(rival.#end, 'keys');
    }
    if (this.#isQueued) throw new Error('its batch is over');
    for (const key of keys) keyHolders.set(key, this);
    this.#keys.push([scheduler, keys]);
  }

  /** Releases the batch's admissions. Call it once no later batch can reach the store before this one. */
  markQueued(): void {
    if (this.#isQueued) return;
    this.#isQueued = true;
    this.watcher?.onQueued?.();
    for (const wait of this.#waits.filter(({ kind }) => kind === 'admission')) Ticket.#grant(wait);
    for (const flow of this.#admissions.splice(0)) this.leave(flow);
  }

  /** Releases all remaining locks. Call it once the batch is stored or refused. */
  finish(): void {
    this.markQueued();
    for (const [{ keyHolders }, keys] of this.#keys.splice(0)) for (const key of keys) keyHolders.delete(key);
    for (const wait of [...(this.#end?.waiting ?? [])]) Ticket.#grant(wait);
  }

  #take(on: TicketSemaphore, kind: PendingAcquire['kind'], isNewcomer = false): Promise<void> | undefined {
    if (on.holders.length < on.limit) return void on.holders.push(this);
    const cycle = this.#pathFrom(on, new Set());
    if (kind === 'keys' && cycle?.every((other) => other.kind === 'keys'))
      throw new BusyError('another batch is using what a filter remembers; try again');
    return new Promise((resolve) => {
      const wait = { ticket: this, kind, on, isNewcomer, resolve };
      on.waiting.push(wait);
      this.#waits.push(wait);
      const admission = cycle && [wait, ...cycle].find((one) => one.kind === 'admission');
      if (admission) Ticket.#grant(admission);
    });
  }

  /**
   * Detects a deadlock: returns the chain of waits that leads from a holder of the semaphore back to this batch, if
   * any.
   */
  #pathFrom({ holders }: TicketSemaphore, visited: Set<Ticket>): PendingAcquire[] | undefined {
    if (visited.size > 0 && holders.includes(this)) return [];
    for (const holder of holders) {
      if (holder === this || visited.has(holder)) continue;
      visited.add(holder);
      for (const wait of holder.#waits) {
        const rest = this.#pathFrom(wait.on, visited);
        if (rest) return [wait, ...rest];
      }
    }
    return undefined;
  }

  static #grant(wait: PendingAcquire): void {
    const { ticket, kind, on } = wait;
    on.waiting.splice(on.waiting.indexOf(wait), 1);
    ticket.#waits.splice(ticket.#waits.indexOf(wait), 1);
    if (kind !== 'keys') on.holders.push(ticket);
    wait.resolve();
  }
}
