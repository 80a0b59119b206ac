import { randomUUID } from 'node:crypto';
import type { Component } from '../../config/component.ts';
import type { Context, Deliverer } from '../../plugin/contract.ts';
import type { Arrival, StatusStorage } from '../../storage/contract.ts';
import { type Clock, sleep } from '../../system/clock.ts';
import { digest } from '../../system/digest.ts';
import { backOff } from '../../system/schedule.ts';
import type { Main } from '../../timeline/main.ts';
import type { AlertSubject, Alerts } from '../alerts/alerts.ts';
import { attempt } from './attempt.ts';
import { bestArrivalsFirst } from './best.ts';
import type { DeliveryProgress, DeliveryRecord, Message, Opening, SetAside } from './delivery-record.ts';
import { type Diagnosis, diagnose, gistOf } from './diagnosis.ts';
import type { Pace } from './pace.ts';
import { type Rest, restsOf } from './waits.ts';

/** More statuses than this go out as several digests, one after another. */
const LARGEST_DIGEST = 1000;
/** A paused output is tried this rarely, in case the fault was the receiver's own mistake. */
const PAUSE = 6 * 3_600_000;
/** This many refusals in a row with the same words are taken for a fault of the destination. */
const RUN_OF_REFUSALS = 5;

export interface DeliveryDeps {
  storage: StatusStorage;
  main: Main;
  clock: Clock;
  redact: (text: string) => string;
  alerts: Alerts;
}

/** All that makes up one delivering output. */
export interface DeliveringOutput {
  deps: DeliveryDeps;
  config: Component<'output'>;
  context: Context;
  deliverer: Deliverer;
  deliveryRecord: DeliveryRecord;
  pace: Pace;
}

/** Takes one output through its backlog, a message at a time. */
export class Sender {
  delivered = 0;
  /** A write that has yet to succeed. Nothing more is sent until it has. */
  #unsaved: (() => Promise<void>) | undefined;

  constructor(
    private readonly output: DeliveringOutput,
    private readonly opening: Opening,
    public progress: DeliveryProgress,
    private readonly stopped: AbortSignal,
  ) {
    // The config may have been fixed since the last run, so a restart clears the back-off. The receiver's Retry-After
    // stays.
    progress.retryAt = undefined;
  }

  /** Sends one message if it may. Gives undefined if another step can follow at once. */
  async step(): Promise<Rest | undefined> {
    await this.#commit();
    await this.#takeUpRetry();
    const [rest] = restsOf(this.progress, this.output.pace, this.output.deps.clock.now());
    if (rest) return rest;
    const next = (await this.#nextSetAside()) ?? (await this.#nextOwed());
    if (next === undefined || 'reason' in next) return next;
    if (!this.stopped.aborted) await this.#send(next);
    return undefined;
  }

  /** Saves what a stop would otherwise leave to be done again. */
  close(): Promise<void> {
    return this.#commit();
  }

  async #takeUpRetry(): Promise<void> {
    const retried = await this.output.deliveryRecord.retryRequest();
    if (retried === this.progress.retried) return;
    const cleared = { retryAt: undefined, heldUntil: undefined, paused: undefined };
    this.progress = { ...this.progress, ...cleared, retried, resendAfter: 0 };
    await this.#save();
  }

  async #nextSetAside(): Promise<SetAside | undefined> {
    if (this.progress.resendAfter === undefined) return undefined;
    const [next] = await this.output.deliveryRecord.setAside(1, this.progress.resendAfter);
    if (next) return next;
    this.progress.resendAfter = undefined;
    await this.#save();
    return undefined;
  }

  async #nextOwed(): Promise<Message | Rest | undefined> {
    const { deliveryRecord, pace } = this.output;
    if (pace.digest && this.progress.digestEnd === undefined) return this.#closeDigest(pace.digest);
    const end = (pace.digest && this.progress.digestEnd) ?? Infinity;
    const { limit } = this.output.config.keys;
    const arrivals = await (limit
      ? this.#takeBest(limit, end)
      : deliveryRecord.backlog.take(pace.digest ? LARGEST_DIGEST : 1, end));
    if (arrivals.length > 0) return this.#messageOf(arrivals);
    if (this.progress.digestEnd === undefined) return { reason: 'idle', until: Infinity };
    this.progress = { ...this.progress, digestEnd: undefined, digestId: undefined, omitted: undefined };
    await this.#save();
    return undefined;
  }

  /** Skips all but the best of a closed digest, a page at a time. Each page is counted in the commit that skips it. */
  async #takeBest(limit: number, end: number): Promise<Arrival[]> {
    const { deliveryRecord } = this.output;
    for (;;) {
      const ranked = bestArrivalsFirst(await deliveryRecord.backlog.take(limit + LARGEST_DIGEST, end));
      const rest = ranked.slice(limit).map(({ number }) => number);
      if (rest.length === 0) return ranked;
      const progress = { ...this.progress, omitted: (this.progress.omitted ?? 0) + rest.length };
      await deliveryRecord.skip(rest, `it was not among the best of its digest, which has limit: ${limit}`, progress);
      this.progress = progress;
    }
  }

  /** A digest is closed before it is sent, so that a retry has the same statuses and the same id. */
  async #closeDigest(schedule: NonNullable<Pace['digest']>): Promise<Rest | undefined> {
    const { deps, deliveryRecord } = this.output;
    const now = deps.clock.now();
    const due = schedule(this.progress.digestAt, this.opening.at);
    // If the last digest lies in the future, the clock was ahead then, so the next digest is timed from now.
    const wasAhead = this.progress.digestAt > now;
    if (due > now && !wasAhead) return { reason: 'digest', until: due };
    const digestEnd = wasAhead ? undefined : await deps.storage.getLastArrival();
    await deliveryRecord.backlog.catchUp();
    this.progress = { ...this.progress, digestAt: now, digestEnd, digestId: randomUUID() };
    this.#unsaved = () => this.#save();
    return undefined;
  }

  #messageOf(arrivals: Arrival[]): Message {
    const { salt, format1 } = this.opening;
    const { cursor, digestId, omitted = 0 } = this.progress;
    const {
      number: last = 0,
      arrivedAt: time = 0,
      status,
    } = arrivals.toSorted((a, b) => a.number - b.number).at(-1) ?? {};
    const isDigest = this.output.pace.digest !== undefined;
    // A restored backup reuses arrival numbers, so the id needs more than the number. A message that format 1 may have
    // tried already keeps the id that it had.
    const own = isDigest ? digestId : last > (format1?.last ?? 0) && `${time} ${status?.id}`;
    return {
      id: `msg_${digest(`${salt} ${isDigest ? `after ${cursor}` : last}${own ? ` ${own}` : ''}`)}`,
      statuses: arrivals.map(({ status }) => status),
      timelines: arrivals.map(({ timeline }) => timeline),
      time,
      isDigest,
      omitted: this.output.config.keys.limit && omitted,
      last,
      numbers: arrivals.map(({ number }) => number),
    };
  }

  async #send(message: Message | SetAside): Promise<void> {
    const { deps, config, context, deliverer, pace } = this.output;
    const { clock } = deps;
    // If the statuses or the options have changed since the last attempt, so have the parts.
    const of = digest(`${message.id} ${config.identity} ${message.statuses.map(({ id }) => id)}`);
    const countRequest = (): void => {
      this.progress.sent = pace.withRequest(this.progress.sent, clock.now());
    };
    const betweenParts = async (done: number): Promise<void> => {
      countRequest();
      this.progress.parts = { of, done };
      await this.#save();
      await sleep(clock, pace.nextSlot(this.progress.sent, clock.now()) - clock.now(), this.stopped);
      this.stopped.throwIfAborted();
    };
    const partsDone = this.progress.parts?.of === of ? this.progress.parts.done : 0;
    const options = { clock, timeout: config.keys.timeout, signal: context.signal, partsDone, betweenParts };
    const failure = await attempt(deliverer, message, options).then(
      () => undefined,
      (error: unknown) => diagnose(error, deps.redact),
    );
    if (failure && this.stopped.aborted) return;
    countRequest();
    await (failure ? this.#fail(message, failure) : this.#succeed(message));
    await this.#commit();
  }

  async #succeed(message: Message | SetAside): Promise<void> {
    const { deps, config } = this.output;
    const at = deps.clock.now();
    const streak = await deps.alerts.succeeded(this.#subject(), this.progress, at);
    this.#pass(message, { ...streak, failingSince: undefined, alerted: undefined, refusals: undefined });
    this.delivered += 1;
    this.#unsaved = async () => {
      if (config.keys.ack) await this.#ack(message);
      await this.#save({ message, outcome: { state: 'sent', at } });
    };
  }

  async #fail(message: Message, diagnosis: Diagnosis): Promise<void> {
    const { deps, config, context } = this.output;
    const { fault, message: cause, retryAfter } = diagnosis;
    if (fault === 'message' || fault === 'unknown') return this.#setAside(message, diagnosis);
    const now = deps.clock.now();
    const paused = fault === 'destination';
    const streak = await deps.alerts.failed(this.#subject(), this.progress, cause, now, paused);
    const { initial, max } = config.keys.retry;
    const wait = paused ? PAUSE : backOff(streak.failures, initial, Math.max(max, initial));
    const plan = paused ? `paused until "busybird retry ${config.name}"` : 'it will be tried again';
    context.log.warn(`the delivery failed (${plan}): ${cause}`);
    const heldUntil = retryAfter === undefined ? undefined : now + retryAfter;
    this.progress = { ...this.progress, ...streak, paused, retryAt: now + wait, heldUntil };
    this.#unsaved = () => this.#save();
  }

  /**
   * Sets a refused message aside, and pauses the output after a run of identical refusals. After the pause, that run is
   * tried again first. If the messages themselves were at fault, each pause sets one more aside.
   */
  async #setAside(message: Message, { fault, message: cause }: Diagnosis): Promise<void> {
    const { deps, config, context } = this.output;
    const now = deps.clock.now();
    const gist = gistOf(cause);
    const earlier = this.progress.refusals;
    const run = earlier?.gist === gist ? earlier : { gist, count: 0, after: message.last - 1 };
    const isFresh = !('error' in message);
    const refusals = !isFresh ? earlier : fault === 'unknown' ? { ...run, count: run.count + 1 } : undefined;
    const paused = isFresh && (refusals?.count ?? 0) >= RUN_OF_REFUSALS;
    const streak = await deps.alerts.failed(this.#subject(), this.progress, cause, now, paused);
    const what = paused
      ? `${refusals?.count} messages in a row were refused alike, so it is paused`
      : 'a message was refused, and is set aside';
    context.log.warn(`${what} until "busybird retry ${config.name}": ${cause}`);
    this.#pass(message, {
      ...streak,
      refusals,
      ...(paused && { paused, retryAt: now + PAUSE, resendAfter: run.after }),
    });
    this.#unsaved = () => this.#save({ message, outcome: { state: 'set_aside', at: now, reason: cause } });
  }

  /** Moves on past a message, whether it came from the log or had been set aside. */
  #pass(message: Message, changes: Partial<DeliveryProgress>): void {
    const position = 'error' in message ? { resendAfter: message.last } : { cursor: message.last };
    const cleared = { paused: undefined, retryAt: undefined, heldUntil: undefined, parts: undefined };
    this.progress = { ...this.progress, ...cleared, ...changes, ...position };
  }

  async #ack({ statuses, timelines }: Message): Promise<void> {
    for (const timeline of new Set(timelines)) {
      const ids = statuses.filter((_, index) => timelines[index] === timeline).map(({ id }) => id);
      await this.output.deps.storage.ackStatuses({ timeline, ids });
    }
  }

  async #commit(): Promise<void> {
    await this.#unsaved?.();
    this.#unsaved = undefined;
  }

  #save(ended?: Parameters<DeliveryRecord['save']>[1]): Promise<void> {
    return this.output.deliveryRecord.save(this.progress, ended);
  }

  #subject(): AlertSubject {
    return { kind: 'output', name: this.output.config.name };
  }
}
