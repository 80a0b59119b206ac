import { randomUUID } from 'node:crypto';
import type { StoredStatus } from '../../status/status.ts';
import type { StateEntry, StatusStorage } from '../../storage/contract.ts';
import type { Streak } from '../alerts.ts';

/** What is handed to `deliver`. */
export interface Message {
  id: string;
  statuses: StoredStatus[];
  timelines: string[];
  time: number;
  isDigest: boolean;
  /** The arrival number of its last status. */
  last: number;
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
}

/** How far an output has come. Only the process that has claimed the store writes this. */
export interface Progress extends Streak {
  /** Everything up to this arrival number is delivered, set aside or not wanted. */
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
  /** How many parts of a message have gone out. */
  parts?: { of: string; done: number };
  /** The last `retry` that was taken up. */
  retried?: string;
  /** While set-aside messages are being sent again, the arrival number that this has come to. */
  resendAfter?: number;
}

/** What one output keeps in the store. */
export class Ledger {
  readonly #prefix: string;

  constructor(
    private readonly storage: StatusStorage,
    id: string,
  ) {
    this.#prefix = `delivery/${id}/`;
  }

  /** A new output starts from now. */
  async open(now: number): Promise<Opening> {
    const known = await this.#get<Opening>('opening');
    if (known) return known;
    const opening = { salt: randomUUID(), cursor: await this.storage.getLastArrival(), at: now };
    await this.storage.putState({ entries: [this.#entry('opening', opening)] });
    return opening;
  }

  async progress({ cursor, at }: Opening): Promise<Progress> {
    return (await this.#get<Progress>('progress')) ?? { cursor, digestAt: at, sent: [], failures: 0 };
  }

  /** Commits the progress, and with it a message's being set aside or, without `error`, its being so no longer. */
  save(progress: Progress, aside?: Message | SetAside): Promise<void> {
    const entries = [this.#entry('progress', progress)];
    if (aside) entries.push(this.#entry(asideKey(aside.last), 'error' in aside ? aside : undefined));
    return this.storage.putState({ entries });
  }

  /** Oldest first. */
  async setAside(count: number, after = 0): Promise<SetAside[]> {
    const prefix = `${this.#prefix}aside/`;
    const entries = await this.storage.listState({ prefix, after: this.#prefix + asideKey(after), count });
    return entries.map(({ value }) => value as SetAside);
  }

  /** Any process may ask for a retry, and the one that delivers takes it up. */
  requestRetry(): Promise<void> {
    return this.storage.putState({ entries: [this.#entry('retry', randomUUID())] });
  }

  retryRequest(): Promise<string | undefined> {
    return this.#get('retry');
  }

  #get<T>(name: string): Promise<T | undefined> {
    return this.storage.getState({ key: this.#prefix + name }) as Promise<T | undefined>;
  }

  #entry(name: string, value: unknown): StateEntry {
    return { key: this.#prefix + name, value };
  }
}

function asideKey(arrival: number): string {
  return `aside/${String(arrival).padStart(15, '0')}`;
}
