import { setImmediate } from 'node:timers/promises';
import type { FeedNames } from '../../status/feed.ts';
import type { Arrival, StateEntry } from '../../storage/contract.ts';
import { getArrivalAt } from '../../storage/optional.ts';
import type { Clock } from '../../system/clock.ts';
import { Limiter } from '../../system/limiter.ts';
import { type ChoicePeriod, isWithdrawnByAck, periodOf } from './choice.ts';
import { advance, DELETED, type Head, type Owed } from './choosing.ts';
import { type DeliveryOutcome, outcomeEntry, readOutcome } from './outcomes.ts';
import { numbered, type OutputStore } from './output-store.ts';

const PAGE = 500;

/** What to commit when statuses leave the backlog. */
export interface Conclusion {
  outcome: DeliveryOutcome;
  entries?: StateEntry[];
  /** By how much the number of messages that are set aside changes. */
  setAside?: number;
}

/**
 * The statuses that one output has yet to send: a durable list of the arrivals that it has chosen, with their count.
 * The list lags a little behind the arrival log, so a read-only caller works out the rest in memory.
 */
export class Backlog {
  /** Lock held while the head is read, changed and written back. */
  readonly #lock = new Limiter(1, 1);

  constructor(
    private readonly store: OutputStore,
    private readonly clock: Clock,
    private readonly names: FeedNames,
  ) {}

  head(): Promise<Head | undefined> {
    return this.store.get<Head>('head');
  }

  async size(): Promise<Pick<Head, 'waiting' | 'setAside'>> {
    let head = await this.head();
    for (let next = head && { head }; next; next = await advance(this.store, next.head, this.clock.now(), this.names))
      head = next.head;
    return head ?? { waiting: 0, setAside: 0 };
  }

  /** Adds the new arrivals that the output chooses to the backlog. Resolves with the error of `when`, if it failed. */
  async catchUp(): Promise<string | undefined> {
    const last = await this.store.storage.getLastArrival();
    let failure: string | undefined;
    for (;;) {
      const next = await this.#change((head) => advance(this.store, head, this.clock.now(), this.names));
      failure ??= next?.failure;
      // Stop at the arrival that was last when the call began, or a steady flow would keep this loop running.
      if (!next || next.head.upTo > last) return failure;
      await setImmediate();
    }
  }

  /** Returns the current versions of the first `count` statuses in the backlog, up to arrival number `end`. */
  async take(count: number, end: number): Promise<Arrival[]> {
    const periods = (await this.store.get<ChoicePeriod[]>('terms')) ?? [];
    for (;;) {
      const owed = (await this.store.list<Owed>('owed', count)).filter(([number]) => number <= end);
      const taken: Arrival[] = [];
      const skipped = new Map<string, number[]>();
      for (const [number, { copy }] of owed) {
        const arrival = (copy as Arrival | undefined) ?? (await getArrivalAt(this.store.storage, number));
        const period = arrival && periodOf(periods, arrival);
        const reason = !arrival
          ? DELETED
          : period &&
            isWithdrawnByAck(period, arrival, this.names) &&
            `it was acked, and then no longer matched when: ${period.when}`;
        if (reason) skipped.set(reason, [...(skipped.get(reason) ?? []), number]);
        else if (arrival) taken.push(arrival);
      }
      if (skipped.size === 0) return taken;
      for (const [reason, numbers] of skipped)
        await this.conclude(numbers, { outcome: { state: 'skipped', at: this.clock.now(), reason } });
    }
  }

  /** Takes these arrivals off the list, with a record of what became of them. */
  async conclude(numbers: number[], { outcome, entries = [], setAside = 0 }: Conclusion): Promise<void> {
    await this.#change(async (head) => {
      const owed = await Promise.all(numbers.map((number) => this.has(number)));
      const own = numbers.flatMap((number) => [
        this.store.entry(numbered('owed', number), undefined),
        outcomeEntry(this.store, number, outcome),
      ]);
      const waiting = head.waiting - owed.filter(Boolean).length;
      return { head: { ...head, waiting, setAside: head.setAside + setAside }, entries: [...own, ...entries] };
    });
  }

  async has(number: number): Promise<boolean> {
    return (await this.store.get(numbered('owed', number))) !== undefined;
  }

  async hasCopy(number: number): Promise<boolean> {
    return (await this.store.get<Owed>(numbered('owed', number)))?.copy !== undefined;
  }

  /** Returns a function that tells whether an arrival is in the backlog, or has not been considered yet. */
  async owes(): Promise<(number: number) => boolean | Promise<boolean>> {
    const upTo = (await this.head())?.upTo ?? Infinity;
    const [[first = Infinity] = []] = await this.store.list('owed', 1);
    return (number) => number > upTo || (number >= first && this.has(number));
  }

  /**
   * Saves a copy of each of these arrivals that is in the backlog, so that its status can be deleted from the store.
   */
  async keepCopies(arrivals: Arrival[]): Promise<void> {
    await this.#change(async (head) => {
      const owed = await Promise.all(arrivals.map(({ number }) => this.has(number)));
      const copies = arrivals.filter((_, index) => owed[index]).map((arrival) => ({ ...arrival, trace: undefined }));
      return copies.length === 0
        ? undefined
        : { head, entries: copies.map((copy) => this.store.entry(numbered('owed', copy.number), { copy })) };
    });
  }

  /**
   * Moves one of another output's lists into this output's list, except the arrivals that this output has already
   * handled.
   */
  async absorb(other: Backlog, list: 'owed' | 'aside' | 'outcome'): Promise<void> {
    const counter = list === 'owed' ? 'waiting' : list === 'aside' ? 'setAside' : undefined;
    const hasChosen = async (number: number): Promise<boolean> =>
      (await this.has(number)) || ((await readOutcome(this.store, number))?.state ?? 'skipped') !== 'skipped';
    const isOwn = async (number: number, value: unknown): Promise<boolean> =>
      (await Promise.all(((value as { numbers?: number[] }).numbers ?? [number]).map(hasChosen))).every(Boolean);
    const movePage = async (head: Head): Promise<{ head: Head; entries: StateEntry[] } | undefined> => {
      const page = await other.store.list(list, PAGE);
      const own = await Promise.all(page.map(([number, value]) => isOwn(number, value)));
      const fresh = page.filter((_, index) => !own[index]);
      const entries = [
        ...page.map(([number]) => other.store.entry(numbered(list, number), undefined)),
        ...fresh.map(([number, value]) => this.store.entry(numbered(list, number), value)),
      ];
      return page.length === 0
        ? undefined
        : { head: counter ? { ...head, [counter]: head[counter] + fresh.length } : head, entries };
    };
    while (await this.#change(movePage)) await setImmediate();
  }

  #change<Change extends { head: Head; entries: StateEntry[] }>(
    work: (head: Head) => Promise<Change | undefined>,
  ): Promise<Change | undefined> {
    return this.#lock.run('', async () => {
      const head = await this.head();
      const change = head && (await work(head));
      if (change)
        await this.store.storage.putState({ entries: [...change.entries, this.store.entry('head', change.head)] });
      return change;
    });
  }
}
