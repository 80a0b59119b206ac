import {
  concatMap,
  defer,
  EMPTY,
  expand,
  finalize,
  from,
  lastValueFrom,
  mergeAll,
  type Observable,
  of,
  tap,
} from 'rxjs';
import { BusyError, describe, messageOf } from '../status/errors.ts';
import { type Clock, systemClock, within } from '../system/clock.ts';
import type { Logger } from '../system/log.ts';
import { checkFunction, checkLimit } from './arguments.ts';
import { Ticket, TicketSemaphore } from './scheduler.ts';

export const DEFAULT_TIMEOUT = 30_000;

/** The limits of a `Flow`, and where it logs. */
export interface FlowOptions {
  /** How many batches may be inside at once. Default 1. */
  concurrency?: number;
  /** How many batches may wait in the queue. Default 1,000. */
  queueLimit?: number;
  /** How long a filter may take unless it has a timeout of its own, in milliseconds. Default 30,000. */
  timeout?: number;
  log?: Logger;
  clock?: Clock;
  /** @internal If true, batches do not queue for admission. The slots of each filter limit them instead. */
  admitsAll?: boolean;
}

/** A filter that passes its result to `done`, or returns a promise of it. */
export type CallbackFilter<T> = (data: T, done: (result: T) => void) => unknown;

/** One stage of the waterfall. It gives exactly one result; an error refuses the data. */
export type Stage<T> = (data: T) => Observable<T>;

/**
 * A waterfall with a concurrency limit: each filter gets the result of the one before it.
 *
 * @example
 * const flow = new Flow<string>();
 * flow.add((text, done) => done(text.toUpperCase()));
 * await flow.execute('hello'); // 'HELLO'
 */
export class Flow<T = unknown> {
  readonly concurrency: number;
  readonly timeout: number;
  readonly #queueLimit: number;
  readonly #log: Logger;
  readonly #clock: Clock;
  readonly #admission: TicketSemaphore;
  #stages: readonly Stage<T>[] = [];
  #size = 0;

  constructor(options: FlowOptions = {}) {
    const { concurrency = 1, queueLimit = 1000, timeout = DEFAULT_TIMEOUT } = options;
    this.concurrency = checkLimit('concurrency', concurrency, 1);
    this.timeout = checkLimit('timeout', timeout, 1);
    this.#queueLimit = checkLimit('queueLimit', queueLimit, 0);
    this.#log = options.log ?? console;
    this.#clock = options.clock ?? systemClock;
    this.#admission = new TicketSemaphore(options.admitsAll ? Infinity : concurrency);
  }

  /** How many batches are inside or waiting. */
  get size(): number {
    return this.#size;
  }

  /** Appends a filter. One that throws, gives nonsense or passes its timeout is logged and skipped. */
  add(filter: CallbackFilter<T>, { timeout = this.timeout }: { timeout?: number } = {}): void {
    checkFunction(filter);
    checkLimit('timeout', timeout, 1);
    const position = this.#stages.length + 1;
    const attempt = async (data: T): Promise<T> => {
      try {
        const result = await within(this.#clock, timeout, callFilter(filter, data));
        if (result !== undefined && (Array.isArray(result) || !Array.isArray(data))) return result;
        this.#log.warn(`filter ${position} was skipped: it gave ${describe(result)}`);
      } catch (error) {
        this.#log.error(`filter ${position} was skipped: ${messageOf(error)}`);
      }
      return data;
    };
    this.addStage((data) => from(attempt(data)));
  }

  /** Sends data through the filters. Rejects with a `BusyError` when the queue is full. */
  async execute(data: T): Promise<T> {
    if (this.isIdleAndEmpty) return data;
    const ticket = new Ticket();
    return this.run(data, ticket).finally(() => ticket.finish());
  }

  /** @internal True if the Flow has no stages and no batches, so that a new batch can skip it. */
  get isIdleAndEmpty(): boolean {
    return this.#size === 0 && this.#stages.length === 0;
  }

  /**
   * @internal Waits for admission, and then sends the data through the stages. `next` is called with each result, and
   * resolves with any data that must go through them again. The caller releases the admission through `ticket`.
   */
  run(data: T, ticket: Ticket, next?: (result: T) => Promise<T[]>): Promise<T> {
    if (this.#size >= this.concurrency + this.#queueLimit) {
      return Promise.reject(new BusyError(`the filter queue is at its limit of ${this.#queueLimit} batches`));
    }
    // A batch that was accepted finishes with these stages, whatever a reload puts in their place.
    const stages = this.#stages;
    let result = data;
    const round = (given: T): Observable<T> =>
      waterfall(stages, given).pipe(
        tap((last) => (result = last)),
        concatMap((last) => next?.(last) ?? EMPTY),
        mergeAll(),
      );
    this.#size += 1;
    const rounds = defer(() => ticket.admit(this.#admission) ?? of(undefined)).pipe(
      concatMap(() => of(data).pipe(expand(round, 1))),
      finalize(() => (this.#size -= 1)),
    );
    return lastValueFrom(rounds).then(() => result);
  }

  /** @internal */
  addStage(stage: Stage<T>): void {
    if (this.#size > 0) throw new Error('a filter cannot be added while a batch is in the flow');
    this.#stages = [...this.#stages, stage];
  }

  /** @internal */
  replaceStages(stages: readonly Stage<T>[]): void {
    this.#stages = stages;
  }
}

export function waterfall<T>(stages: readonly Stage<T>[], data: T): Observable<T> {
  return stages.reduce((results: Observable<T>, stage) => results.pipe(concatMap(stage)), of(data));
}

export function callFilter<T>(filter: CallbackFilter<T>, data: T): Promise<T> {
  return new Promise((resolve, reject) => {
    const returned = filter(data, resolve);
    const usesDone = filter.length > 1 || returned === undefined;
    if (usesDone) Promise.resolve(returned).catch(reject);
    else resolve(returned as T);
  });
}
