import { randomUUID } from 'node:crypto';
import { firstValueFrom, Subject } from 'rxjs';
import type { OutputHealth } from '../../plugin/router.ts';
import { BadInputError, messageOf } from '../../status/errors.ts';
import type { StoredStatus } from '../../status/status.ts';
import { sleep } from '../../system/clock.ts';
import { sharedController } from '../../system/signals.ts';
import { isoTime, showStreak } from '../feeds/health.ts';
import { attempt } from './attempt.ts';
import type { DeliveryProgress } from './delivery-record.ts';
import { diagnose } from './diagnosis.ts';
import { type DeliveringOutput, Sender } from './sender.ts';
import { type Rest, waitFor } from './waits.ts';

/** Timers stand still while a machine sleeps, so a long wait is checked this often. */
const LONGEST_WAIT = 10 * 60_000;
const WAIT_FOR_STORE = 5000;
const SET_ASIDE_SHOWN = 20;
/** A disabled output keeps adding to its backlog, and sends nothing. */
const DISABLED = { reason: 'disabled', until: Infinity } as const;

/** How a round of deliveries went. */
export interface DeliveryReport {
  output: string;
  delivered: number;
  error: string | undefined;
}

/** Runs one delivering output: for as long as the router does, or for one round. It shares nothing with the others. */
export class DeliveryLoop {
  readonly #stopped = sharedController();
  /** Emits the reason each time the loop starts to wait. */
  readonly #rests = new Subject<Rest['reason']>();
  #sender: Sender | undefined;
  #running: Promise<unknown> | undefined;
  #choosing: Promise<void> | undefined;
  #hasNews = false;
  #hasWarned = false;
  /** Aborting the controller ends the current wait. A new arrival aborts it only if the loop is `idle`. */
  #wait = { idle: true, controller: new AbortController() };

  constructor(readonly output: DeliveringOutput) {}

  start(): void {
    this.#running ??= this.#run();
  }

  /** Resolves once the message in hand has been sent and that is saved. */
  async stop(): Promise<void> {
    this.#stopped.abort();
    this.#wait.controller.abort();
    await this.#running;
    await this.#choosing;
    await this.#sender?.close().catch((error: unknown) => this.#complain(error));
  }

  /** Sends what is due, waiting only for the rate, and stops at the first failure that calls for a later try. */
  flush(): Promise<DeliveryReport> {
    const flushing = this.#flush();
    this.#running = flushing.catch(() => undefined);
    return flushing;
  }

  /** Ends a pause or a back-off, and sends what was set aside again. Resolves with how many messages that is. */
  async retry(): Promise<number> {
    const { setAside: count } = await this.output.deliveryRecord.backlog.size();
    await this.output.deliveryRecord.requestRetry();
    this.#wait.controller.abort();
    return count;
  }

  /** Resolves with why the loop next comes to rest, or with `sending` if that takes longer than `patience` milliseconds. */
  async nextRest(patience: number): Promise<Rest['reason'] | 'sending'> {
    const over = new AbortController();
    const givenUp = sleep(this.output.deps.clock, patience, AbortSignal.any([over.signal, this.#stopped.signal]));
    const reason = await Promise.race([firstValueFrom(this.#rests), givenUp.then(() => 'sending' as const)]);
    over.abort();
    return reason;
  }

  /** Makes one attempt with statuses that are not in the log, whatever the pace. */
  async sendOnce(statuses: StoredStatus[], given?: string[], omitted?: number): Promise<void> {
    const { deps, config, context, deliverer } = this.output;
    const { clock, main, redact } = deps;
    const { from, digest, timeout } = config.keys;
    if (!config.isEnabled) throw new BadInputError(`output "${config.name}" has "enabled: false"`);
    const timelines = given ?? statuses.map(() => from?.[0] ?? main.getAllTimelines()[0]?.name ?? 'home');
    const isDigest = digest !== undefined || statuses.length > 1;
    const message = { id: `msg_${randomUUID()}`, statuses, timelines, time: clock.now(), isDigest, omitted, last: 0 };
    const options = { clock, timeout, signal: context.signal, partsDone: 0, betweenParts: () => Promise.resolve() };
    await attempt(deliverer, message, options).catch((error: unknown) => {
      throw new Error(`${config.name}: ${diagnose(error, redact).message}`);
    });
  }

  /** Tells why an arrival in the backlog has not been sent yet, and until when it waits. */
  async waitOf(arrival: number): Promise<ReturnType<typeof waitFor> & { progress: DeliveryProgress }> {
    const { deliveryRecord, pace, deps } = this.output;
    const progress = await this.#progress();
    if (!this.output.config.isEnabled) return { ...DISABLED, progress };
    return { ...waitFor(arrival, progress, await deliveryRecord.opening(), pace, deps.clock.now()), progress };
  }

  async health(): Promise<OutputHealth> {
    const { config, deliveryRecord } = this.output;
    const progress = await this.#progress();
    const { waiting: size, setAside: count } = await deliveryRecord.backlog.size();
    const latest = await deliveryRecord.latestSetAside(SET_ASIDE_SHOWN);
    const working = progress.succeededAt === undefined ? 'new' : 'ok';
    const state = progress.paused ? 'paused' : progress.failures > 0 ? 'failing' : working;
    return {
      output: config.name,
      type: config.plugin.name,
      state: config.isEnabled ? state : 'disabled',
      backlog: size,
      ...showStreak(progress),
      next_attempt: size > 0 && config.isEnabled ? isoTime((await this.waitOf(progress.cursor + 1)).until) : null,
      set_aside: count,
      refusals: latest.map(({ id, error, statuses, timelines }) => ({
        id,
        error: error.message,
        at: new Date(error.at).toJSON(),
        statuses: statuses.map((status, index) => ({
          timeline: timelines[index] ?? '',
          id: status.id,
          text: status.text,
        })),
      })),
    };
  }

  async #run(): Promise<void> {
    const { deps, config } = this.output;
    const { clock, storage } = deps;
    const arrivals = storage.changes.subscribe((timeline) => {
      if (config.keys.from?.includes(timeline) ?? true) this.#choose();
    });
    this.#choose();

    while (!this.#stopped.signal.aborted) {
      // A status that arrives during the step must end the wait that follows the step.
      const wait = { idle: true, controller: new AbortController() };
      this.#wait = wait;
      const rest = await this.#step().catch((error: unknown): Rest => {
        this.#complain(error);
        return { reason: 'failure', until: clock.now() + WAIT_FOR_STORE };
      });
      wait.idle = rest?.reason === 'idle';
      if (rest && !wait.controller.signal.aborted) this.#rests.next(rest.reason);
      if (rest) await sleep(clock, Math.min(rest.until - clock.now(), LONGEST_WAIT), wait.controller.signal);
    }
    arrivals.unsubscribe();
  }

  async #flush(): Promise<DeliveryReport> {
    const { deps, config } = this.output;
    const { clock } = deps;
    const before = (await this.#progress()).error;
    await this.output.deliveryRecord.backlog.catchUp();
    for (let rest: Rest | undefined; !this.#stopped.signal.aborted && (!rest || rest.reason === 'rate'); ) {
      if (rest) await sleep(clock, rest.until - clock.now(), this.#stopped.signal);
      rest = await this.#step();
    }
    const { error } = await this.#progress();
    const isNew = error?.at !== before?.at;
    return {
      output: config.name,
      delivered: this.#sender?.delivered ?? 0,
      error: isNew ? error?.message : undefined,
    };
  }

  /** Adds new arrivals to the backlog, independently of sending, and wakes the loop if it is idle. */
  #choose(): void {
    const { deliveryRecord, deps, context } = this.output;
    const work = async (): Promise<void> => {
      while (this.#hasNews && !this.#stopped.signal.aborted) {
        this.#hasNews = false;
        const failure = await deliveryRecord.backlog.catchUp().catch((error: unknown) => {
          this.#complain(error);
          this.#hasNews = true;
          return sleep(deps.clock, WAIT_FOR_STORE, this.#stopped.signal);
        });
        if (failure && !this.#hasWarned) context.log.warn(`${failure}; this is logged only once`);
        this.#hasWarned ||= Boolean(failure);
        if (this.#wait.idle) this.#wait.controller.abort();
      }
      this.#choosing = undefined;
    };
    this.#hasNews = true;
    if (!this.#stopped.signal.aborted) this.#choosing ??= work();
  }

  async #step(): Promise<Rest | undefined> {
    if (!this.output.config.isEnabled) return DISABLED;
    this.#sender ??= new Sender(
      this.output,
      await this.output.deliveryRecord.opening(),
      await this.#progress(),
      this.#stopped.signal,
    );
    return this.#sender.step();
  }

  async #progress(): Promise<DeliveryProgress> {
    return this.output.deliveryRecord.progress(await this.output.deliveryRecord.opening());
  }

  #complain(error: unknown): void {
    this.output.context.log.error(`cannot keep track of its deliveries: ${messageOf(error)}`);
  }
}
