import type { Component } from '../../config/component.ts';
import type { Context, Deliverer } from '../../plugin/contract.ts';
import type { Arrival } from '../../storage/contract.ts';
import { sleep } from '../../system/clock.ts';
import { digest } from '../../system/digest.ts';
import { backOff } from '../../system/schedule.ts';
import type { Subject } from '../alerts.ts';
import type { Services } from '../services.ts';
import { attempt } from './attempt.ts';
import type { Backlog } from './backlog.ts';
import { type Diagnosis, diagnose } from './diagnosis.ts';
import type { Ledger, Message, Opening, Progress, SetAside } from './ledger.ts';
import type { Pace } from './pace.ts';

/** More statuses than this go out as several digests, one after another. */
const LARGEST_DIGEST = 1000;
/** A paused output is tried this rarely, in case the fault was the receiver's own mistake. */
const PAUSE = 6 * 3_600_000;
/** A cursor that only passes over unwanted statuses is saved no more often than this. */
const SAVE_EVERY = 10_000;

/** All that makes up one delivering output. */
export interface Route {
  services: Services;
  config: Component<'output'>;
  context: Context;
  deliverer: Deliverer;
  ledger: Ledger;
  opening: Opening;
  backlog: Backlog;
  pace: Pace;
}

/** Why an output stops for now, and until when. With nothing to send, that is until something arrives. */
export interface Rest {
  reason: 'idle' | 'rate' | 'schedule' | 'failure';
  until: number;
}

/** Takes one output through its backlog, a message at a time. */
export class Dispatch {
  delivered = 0;
  /** What is still to be committed. Nothing more is sent until it is. */
  #unsaved: (() => Promise<void>) | undefined;
  #saved: { cursor: number; at: number };

  constructor(
    private readonly route: Route,
    public progress: Progress,
    private readonly stopped: AbortSignal,
  ) {
    this.#saved = { cursor: progress.cursor, at: route.services.clock.now() };
    // A new start may come with a mended config, so only the receiver's own Retry-After outlasts one.
    progress.retryAt = undefined;
  }

  /** Sends one message if it may. Gives undefined if another step can follow at once. */
  async step(): Promise<Rest | undefined> {
    await this.#commit();
    await this.#takeUpRetry();
    const rest = this.#restNow();
    if (rest) return rest;
    const next = (await this.#nextSetAside()) ?? (await this.#nextInLog());
    if (next === undefined || 'reason' in next) return next;
    if (!this.stopped.aborted) await this.#send(next);
    return undefined;
  }

  /** Saves what a stop would otherwise leave to be done again. */
  async close(): Promise<void> {
    await this.#commit();
    if (this.progress.cursor !== this.#saved.cursor) await this.#save();
  }

  async #takeUpRetry(): Promise<void> {
    const retried = await this.route.ledger.retryRequest();
    if (retried === this.progress.retried) return;
    this.progress = { ...this.progress, retried, resendAfter: 0, retryAt: undefined, paused: undefined };
    await this.#save();
  }

  #restNow(): Rest | undefined {
    const { services, pace } = this.route;
    const { retryAt = 0, heldUntil = 0, sent } = this.progress;
    const now = services.clock.now();
    const rests: Rest[] = [
      { reason: 'failure', until: Math.max(retryAt, heldUntil) },
      { reason: 'schedule', until: pace.afterQuietHours(now) },
      { reason: 'rate', until: pace.nextSlot(sent, now) },
    ];
    return rests.find(({ until }) => until > now);
  }

  async #nextSetAside(): Promise<SetAside | undefined> {
    if (this.progress.resendAfter === undefined) return undefined;
    const [next] = await this.route.ledger.setAside(1, this.progress.resendAfter);
    if (next) return next;
    this.progress.resendAfter = undefined;
    await this.#save();
    return undefined;
  }

  async #nextInLog(): Promise<Message | Rest | undefined> {
    const { services, backlog, pace } = this.route;
    const { progress } = this;
    const now = services.clock.now();
    if (pace.digest && progress.digestEnd === undefined) {
      const due = pace.digest(Math.min(progress.digestAt, now));
      if (due > now) return { reason: 'schedule', until: due };
      // The digest is closed before it is sent, so that a retry has the same statuses and the same id.
      this.progress = { ...progress, digestAt: now, digestEnd: await services.storage.getLastArrival() };
      this.#unsaved = () => this.#save();
      return undefined;
    }

    const end = (pace.digest && progress.digestEnd) ?? (await services.storage.getLastArrival());
    const arrivals = await backlog.take(pace.digest ? LARGEST_DIGEST : 1, progress.cursor, end);
    if (arrivals.length > 0) return this.#messageOf(arrivals);
    this.progress = { ...progress, cursor: Math.max(end, progress.cursor), digestEnd: undefined };
    if (pace.digest || (end > this.#saved.cursor && now - this.#saved.at >= SAVE_EVERY)) await this.#save();
    return pace.digest ? undefined : { reason: 'idle', until: Infinity };
  }

  #messageOf(arrivals: Arrival[]): Message {
    const { opening, pace } = this.route;
    const { number: last = 0, arrivedAt: time = 0 } = arrivals.at(-1) ?? {};
    const place = pace.digest ? `after ${this.progress.cursor}` : last;
    return {
      id: `msg_${digest(`${opening.salt} ${place}`)}`,
      statuses: arrivals.map(({ status }) => status),
      timelines: arrivals.map(({ timeline }) => timeline),
      time,
      isDigest: pace.digest !== undefined,
      last,
    };
  }

  async #send(message: Message | SetAside): Promise<void> {
    const { services, config, context, deliverer, pace } = this.route;
    const { clock } = services;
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
      (error: unknown) => diagnose(error, services.redact),
    );
    if (failure && this.stopped.aborted) return;
    countRequest();
    await (failure ? this.#fail(message, failure) : this.#succeed(message));
    await this.#commit();
  }

  async #succeed(message: Message | SetAside): Promise<void> {
    const { services, config } = this.route;
    const streak = await services.alerts.succeeded(this.#subject(), this.progress, services.clock.now());
    this.#pass(message, { ...streak, failingSince: undefined, alerted: undefined });
    this.delivered += 1;
    const { error, ...delivered } = message as Partial<SetAside> & Message;
    this.#unsaved = async () => {
      if (config.keys.ack) await this.#ack(message);
      await this.#save(error && delivered);
    };
  }

  async #fail(message: Message, { fault, message: cause, retryAfter }: Diagnosis): Promise<void> {
    const { services, config, context } = this.route;
    const now = services.clock.now();
    const paused = fault === 'destination';
    const streak = await services.alerts.failed(this.#subject(), this.progress, cause, now, paused);
    if (fault === 'message') {
      context.log.warn(`a message was refused, and is set aside until "busybird retry ${config.name}": ${cause}`);
      this.#pass(message, streak);
      this.#unsaved = () => this.#save({ ...message, error: { at: now, message: cause } });
      return;
    }
    const { initial, max } = config.keys.retry;
    const wait = paused ? PAUSE : backOff(streak.failures, initial, Math.max(max, initial));
    const plan = paused ? `paused until "busybird retry ${config.name}"` : 'it will be tried again';
    context.log.warn(`the delivery failed (${plan}): ${cause}`);
    const heldUntil = retryAfter === undefined ? undefined : now + retryAfter;
    this.progress = { ...this.progress, ...streak, paused, retryAt: now + wait, heldUntil };
    this.#unsaved = () => this.#save();
  }

  /** Moves on past a message, whether it came from the log or had been set aside. */
  #pass(message: Message, changes: Partial<Progress>): void {
    const position = 'error' in message ? { resendAfter: message.last } : { cursor: message.last };
    const cleared = { paused: undefined, retryAt: undefined, heldUntil: undefined, parts: undefined };
    this.progress = { ...this.progress, ...cleared, ...changes, ...position };
  }

  async #ack({ statuses, timelines }: Message): Promise<void> {
    for (const timeline of new Set(timelines)) {
      const ids = statuses.filter((_, index) => timelines[index] === timeline).map(({ id }) => id);
      await this.route.services.storage.ackStatuses({ timeline, ids });
    }
  }

  async #commit(): Promise<void> {
    await this.#unsaved?.();
    this.#unsaved = undefined;
  }

  async #save(aside?: Message | SetAside): Promise<void> {
    await this.route.ledger.save(this.progress, aside);
    this.#saved = { cursor: this.progress.cursor, at: this.route.services.clock.now() };
  }

  #subject(): Subject {
    return { kind: 'output', name: this.route.config.name };
  }
}
