import { randomUUID } from 'node:crypto';
import type { FeedNames } from '../../status/feed.ts';
import type { StoredStatus } from '../../status/status.ts';
import type { StateEntry, StatusStorage } from '../../storage/contract.ts';
import { removeState } from '../../storage/state.ts';
import type { Clock } from '../../system/clock.ts';
import { DELETIONS } from '../../timeline/records.ts';
import type { Streak } from '../alerts/alerts.ts';
import type { Renaming } from '../names/identities.ts';
import { Backlog } from './backlog.ts';
import { amendPeriods, type Choice, type ChoicePeriod, renameInPeriods } from './choice.ts';
import type { Head, Owed } from './choosing.ts';
import { type DeliveryOutcome, readOutcome } from './outcomes.ts';
import { numbered, OutputStore } from './output-store.ts';

const PAGE = 500;

/** What is handed to `deliver`. */
export interface Message {
  id: string;
  statuses: StoredStatus[];
  timelines: string[];
  time: number;
  isDigest: boolean;
  /** For a digest with a `limit`: how many statuses that left out. */
  omitted?: number;
  /** The arrival number of its latest status. */
  last: number;
  /** The arrival numbers of all its statuses. Format 1 did not keep them. */
  numbers?: number[];
}

/** A message that the receiver refused. It holds its statuses, so it outlives their deletion. */
export interface SetAside extends Message {
  error: { at: number; message: string };
}

/** Written once, when an output is first seen. */
export interface Opening {
  /** Keeps its delivery ids apart from those of every other output and store. */
  salt: string;
  cursor: number;
  at: number;
  /**
   * Set if the output ran under format 1, which kept no record for each status. It holds the output's cursor and the
   * last arrival number at the time of the migration.
   */
  format1?: { delivered: number; last: number };
}

/** How far an output has come. Only the process that has claimed the store writes this. */
export interface DeliveryProgress extends Streak {
  /** The last arrival that it has sent or set aside. */
  cursor: number;
  /** When the latest requests were made, for the rate. */
  sent: number[];
  paused?: boolean;
  retryAt?: number;
  /** The receiver's Retry-After ends here. */
  heldUntil?: number;
  /** When the last digest was closed. */
  digestAt: number;
  /** The digest that is being sent ends at this arrival number. */
  digestEnd?: number;
  /**
   * A random part of the digest's id, so that a store restored from a backup does not reuse the id of an earlier
   * digest.
   */
  digestId?: string;
  /** How many statuses its `limit` has left out so far. */
  omitted?: number;
  /** The current run of messages that the receiver has refused with the same error text. */
  refusals?: { gist: string; count: number; after: number };
  /** How many parts of a message have gone out. */
  parts?: { of: string; done: number };
  /** The id of the last `retry` request that was handled. */
  retried?: string;
  /** While set-aside messages are being sent again, the arrival number of the last one that was tried. */
  resendAfter?: number;
}

/** What one output keeps in the store. */
export class DeliveryRecord {
  readonly backlog: Backlog;
  readonly #store: OutputStore;

  constructor(
    private readonly storage: StatusStorage,
    private readonly clock: Clock,
    readonly id: string,
    names: FeedNames,
  ) {
    this.#store = new OutputStore(storage, id);
    this.backlog = new Backlog(this.#store, clock, names);
  }

  /**
   * Returns the stored `Opening`. For an output that the store does not know yet, it returns a new one without saving
   * it.
   */
  async opening(): Promise<Opening> {
    const known = await this.#store.get<Opening>('opening');
    return known ?? { salt: randomUUID(), cursor: await this.storage.getLastArrival(), at: this.clock.now() };
  }

  async periods(): Promise<ChoicePeriod[]> {
    return (await this.#store.get<ChoicePeriod[]>('terms')) ?? [];
  }

  /**
   * Returns the state entries that make `choice` apply from now on, or that stop the output choosing if it is
   * undefined. A new output starts at the current end of the arrival log.
   */
  async amend(choice: Choice | undefined): Promise<StateEntry[]> {
    const last = await this.storage.getLastArrival();
    const periods = await this.#store.get<ChoicePeriod[]>('terms');
    if (periods) {
      const amended = amendPeriods(periods, choice, last);
      return amended === periods ? [] : [this.#store.entry('terms', amended)];
    }
    const known = await this.#store.get<Opening>('opening');
    if (!known && !choice) return [];
    const opening = known ?? (await this.opening());
    const { cursor, failures } = await this.progress(opening);
    const [deletion] = await this.storage.listState({ prefix: DELETIONS, count: 1, reverse: true });
    const head: Head = { upTo: cursor, deletion: deletion?.key, waiting: 0, setAside: await this.#countSetAside() };
    // Format 1 did not record what an output chose, or when it left the config. An output that left while it was
    // failing is owed every status that has arrived since.
    const guess = failures > 0 ? [{ after: cursor, until: last, backfill: false, acked: false }] : [];
    return [
      this.#store.entry('opening', known ? { ...known, format1: { delivered: cursor, last } } : opening),
      this.#store.entry('terms', choice ? [{ ...choice, after: opening.cursor }] : guess),
      this.#store.entry('head', head),
    ];
  }

  /** Updates the periods that followed a renamed timeline, so that they cover its new name too. */
  async followRename(renaming: Renaming): Promise<void> {
    const last = await this.storage.getLastArrival();
    await this.backlog.catchUp();
    const periods = await this.periods();
    if (periods.length > 0)
      await this.storage.putState({ entries: [this.#store.entry('terms', renameInPeriods(periods, renaming, last))] });
  }

  /** Takes over the backlog, set-aside messages and outcomes of another output. */
  async absorb(other: DeliveryRecord): Promise<void> {
    await Promise.all([this.backlog.catchUp(), other.backlog.catchUp()]);
    // A digest that is being tried may grow now, and a receiver would discard it under an id that it has seen.
    const progress = await this.progress(await this.opening());
    if (progress.digestEnd !== undefined) await this.save({ ...progress, digestId: randomUUID() });
    await this.#reopenClashes(other);
    for (const list of ['owed', 'aside', 'outcome'] as const) await this.backlog.absorb(other.backlog, list);
    const periods = [...(await this.periods()), ...(await other.periods())];
    await this.storage.putState({
      entries: [this.#store.entry('terms', periods), other.#store.entry('terms', undefined)],
    });
    await removeState(this.storage, other.#store.prefix);
  }

  /** Discards the backlog and the set-aside messages. Resolves with how many statuses were discarded. */
  async discard(at: number): Promise<number> {
    const outcome: DeliveryOutcome = {
      state: 'skipped',
      at,
      reason: 'the output left the config, and its backlog was deleted',
    };
    let count = 0;
    await this.backlog.catchUp();
    for (
      let page = await this.#store.list('owed', PAGE);
      page.length > 0;
      page = await this.#store.list('owed', PAGE)
    ) {
      await this.backlog.conclude(
        page.map(([number]) => number),
        { outcome },
      );
      count += page.length;
    }
    for (let [message] = await this.setAside(1); message; [message] = await this.setAside(1)) {
      await this.#conclude(message, outcome, [], -1);
      count += message.statuses.length;
    }
    return count;
  }

  async progress({ cursor, at }: Opening): Promise<DeliveryProgress> {
    return (await this.#store.get<DeliveryProgress>('progress')) ?? { cursor, digestAt: at, sent: [], failures: 0 };
  }

  /** Commits the progress, and with it what became of a message. */
  save(progress: DeliveryProgress, ended?: { message: Message | SetAside; outcome: DeliveryOutcome }): Promise<void> {
    const entries = [this.#store.entry('progress', progress)];
    if (!ended) return this.storage.putState({ entries });
    const { message, outcome } = ended;
    return this.#conclude(
      message,
      outcome,
      entries,
      Number(outcome.state === 'set_aside') - Number('error' in message),
    );
  }

  /** Commits the progress, and with it that these arrivals will not be sent. */
  skip(numbers: number[], reason: string, progress: DeliveryProgress): Promise<void> {
    const outcome: DeliveryOutcome = { state: 'skipped', at: this.clock.now(), reason };
    return this.backlog.conclude(numbers, { outcome, entries: [this.#store.entry('progress', progress)] });
  }

  /** Oldest first. */
  async setAside(count: number, after = 0): Promise<SetAside[]> {
    return (await this.#store.list<SetAside>('aside', count, { after })).map(([, message]) => message);
  }

  async latestSetAside(count: number): Promise<SetAside[]> {
    return (await this.#store.list<SetAside>('aside', count, { reverse: true }))
      .map(([, message]) => message)
      .reverse();
  }

  outcomeOf(arrival: number): Promise<DeliveryOutcome | undefined> {
    return readOutcome(this.#store, arrival);
  }

  /** The request is stored, so that it outlasts a stop. The `Sender` takes it up before its next message. */
  requestRetry(): Promise<void> {
    return this.storage.putState({ entries: [this.#store.entry('retry', randomUUID())] });
  }

  retryRequest(): Promise<string | undefined> {
    return this.#store.get('retry');
  }

  #conclude(message: Message, outcome: DeliveryOutcome, entries: StateEntry[], setAside: number): Promise<void> {
    const { state, at, reason } = outcome;
    const aside = this.#store.entry(
      numbered('aside', message.last),
      state === 'set_aside' ? { ...message, error: { at, message: reason } } : undefined,
    );
    return this.backlog.conclude(message.numbers ?? [message.last], {
      outcome,
      entries: [...entries, aside],
      setAside,
    });
  }

  /**
   * Set-aside digests are keyed by their last status. If both outputs have one with the same key, the statuses of the
   * other output's digest go back into its backlog.
   */
  async #reopenClashes(other: DeliveryRecord): Promise<void> {
    for (let [message] = await other.setAside(1); message; [message] = await other.setAside(1, message.last)) {
      const { numbers, statuses, timelines, time, last } = message;
      if (!numbers || (await this.#store.get(numbered('aside', last))) === undefined) continue;
      const owed = numbers.map((number, index) =>
        other.#store.entry(numbered('owed', number), {
          copy: { number, status: statuses[index], timeline: timelines[index], arrivedAt: time },
        } satisfies Owed),
      );
      await this.storage.putState({ entries: [...owed, other.#store.entry(numbered('aside', last), undefined)] });
    }
  }

  async #countSetAside(): Promise<number> {
    let count = 0;
    for (let page = await this.setAside(100); page.length > 0; page = await this.setAside(100, page.at(-1)?.last))
      count += page.length;
    return count;
  }
}
