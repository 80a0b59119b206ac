import { setTimeout } from 'node:timers/promises';
import type { Config } from '../../config/load.ts';
import { ConfigError, type Problem } from '../../config/problems.ts';
import { HostPauses } from '../../http/client/host-pauses.ts';
import { Transport } from '../../http/client/transport.ts';
import { checkExposure, type ServerSettings } from '../../http/server/gate.ts';
import type { PollReport } from '../../plugin/router.ts';
import { messageOf } from '../../status/errors.ts';
import { shareFeedNames } from '../../status/open-routers.ts';
import type { StatusStorage } from '../../storage/contract.ts';
import { StateSpace } from '../../storage/state.ts';
import { type Clock, systemClock } from '../../system/clock.ts';
import { Limiter } from '../../system/limiter.ts';
import type { Logger } from '../../system/log.ts';
import { Tasks } from '../../system/tasks.ts';
import { Main } from '../../timeline/main.ts';
import { Alerts } from '../alerts/alerts.ts';
import { type Components, createComponents } from '../components/components.ts';
import { Instances } from '../components/instances.ts';
import type { DeliveryReport } from '../deliveries/delivery-loop.ts';
import { DeliveryRecords } from '../deliveries/delivery-records.ts';
import { Feeds } from '../feeds/feeds.ts';
import { answerPollRequests, type PollRequest } from '../inputs/poll-requests.ts';
import { Probing } from '../inputs/probing.ts';
import { describeLeftover } from '../names/leftovers.ts';
import { feedsIn, register } from '../names/register.ts';
import { finishRenames, pendingRenames } from '../names/renames.ts';
import { apply, drain, type Retiring, retireInputsAndOutputs, retireRest } from '../reload/replace.ts';
import { Housekeeping } from '../retention/housekeeping.ts';
import { type WindowMode, Windows } from '../windows/windows.ts';
import { claimAsCommand, claimAsRouter, whenWanted } from './claim.ts';
import { Controls } from './controls.ts';
import { redacting } from './logger.ts';
import type { Services } from './services.ts';
import { routesOf, Serving } from './serving.ts';

export interface EngineOptions {
  log: Logger;
  clock?: Clock;
  /** In place of the config's. */
  storage?: StatusStorage;
  /** Set if it will be started, for which it needs the store's claim. */
  isRouter?: boolean;
  windows?: WindowMode;
  /** Set for a sandbox, whose config may be a draft. */
  isDryRun?: boolean;
}

/** How long a command that a router is waiting for lets its polls and deliveries go on. */
const GRACE_IN_A_HURRY = 500;
/** A reload waits no longer for the batches that are under the old filters. They finish beside the new. */
const WAIT_FOR_BATCHES = 100;

/** A config brought to life. It does nothing by itself until `start`, so commands can use its parts. */
export class Engine {
  readonly services: Services;
  readonly router: Controls;
  readonly housekeeping: Housekeeping;
  /** Bounds how many answers can be in memory, waiting to be stored. */
  readonly #turns: Limiter;
  readonly #serving: Serving;
  readonly #unshareFeedNames: () => void;
  /** What earlier configs still have in hand. */
  readonly #retiring = new Tasks();
  readonly #stopped = new AbortController();
  /** Until the first config is in service, there is none. */
  #current: Components | undefined;
  #stopping: Promise<void> | undefined;

  static async open(
    config: Config,
    { log: plain, clock = systemClock, storage, isRouter, isDryRun, windows }: EngineOptions,
  ): Promise<Engine> {
    const log = redacting(plain, config.secrets.redact);
    const engine = new Engine(config, log, clock, storage ?? (await openStorage(config, log, clock)), {
      isDryRun,
      windows,
    });
    await engine.#stoppingOnFailure(engine.#install(config, isRouter));
    return engine;
  }

  private constructor(
    config: Config,
    log: Logger,
    clock: Clock,
    storage: StatusStorage,
    { isDryRun = false, windows }: Pick<EngineOptions, 'isDryRun' | 'windows'>,
  ) {
    const { redact } = config.secrets;
    const { folder } = config.source;
    const main = new Main({ storage, log, clock });
    this.#unshareFeedNames = shareFeedNames(main.feedNames, isDryRun);
    const transport = new Transport(config.http);
    this.router = new Controls(
      () => this.services,
      () => this.#components,
    );
    this.services = {
      folder,
      log,
      redact,
      clock,
      storage,
      main,
      transport,
      router: this.router,
      alerts: new Alerts(main, log, clock),
      pauses: new HostPauses(new StateSpace(storage, clock, 'hosts'), clock),
      windows: new Windows(main, clock, log, windows),
      probing: new Probing(clock),
      feeds: new Feeds(storage, clock, main.feedNames),
      deliveryRecords: new DeliveryRecords(storage, clock, main.feedNames),
      measure: (measurement) => this.router.measurements.next(measurement),
    };
    this.#turns = new Limiter(4 * config.http.max_requests, 2 * config.http.max_requests_per_host);
    this.#serving = new Serving(this.services, config.server);
    this.housekeeping = new Housekeeping(this.services, this.router, () => this.#components.config.timelines);
  }

  get #components(): Components {
    if (!this.#current) throw new Error('the router is still being set up');
    return this.#current;
  }

  get address(): string | undefined {
    return this.#serving.address;
  }

  /** Aborts as soon as it begins to stop. */
  get stopped(): AbortSignal {
    return this.#stopped.signal;
  }

  /** Throws if `start` would refuse to serve on the config's address, or the machine lacks what an output needs. */
  async check(): Promise<void> {
    const { config, outputs } = this.#components;
    if (routesOf(this.#components).length > 0) checkExposure(config.server);
    const problems: Problem[] = [];
    for (const { name, location } of config.outputs) {
      const lack = await outputs.get(name)?.check();
      if (lack) problems.push({ ...location, message: this.services.redact(`output "${name}": ${lack}`) });
    }
    if (problems.length > 0) throw new ConfigError(problems);
  }

  /** Serves and polls until `stop`. */
  start(server: ServerSettings): Promise<void> {
    return this.#stoppingOnFailure(this.#start(server));
  }

  /** Puts another config in service, leaving alone what it does not change. If this rejects, the old one stays. */
  async reload(config: Config, server: ServerSettings): Promise<void> {
    const old = this.#components;
    const next = await this.#createComponents(config);
    let serve: () => void;
    try {
      serve = await this.#serving.prepare(next, server);
      await register(this.services, next, true);
    } catch (error) {
      next.instances.abort(old.instances);
      throw error;
    }
    const retired =
      (await pendingRenames(this.services.storage)).length > 0 ? await this.#rename(old, next) : undefined;
    apply(this.services, next, old);
    this.#current = next;
    serve();
    const { halted, stored } = retired ?? retireInputsAndOutputs(old, next);
    const retiring = this.#retiring.track(
      stored
        .then(() => retireRest(this.services, old, next, () => this.#components))
        .then(() => this.#tellLeftovers())
        .catch((error: unknown) => this.services.log.error(`after a reload: ${messageOf(error)}`)),
    );
    const patience = setTimeout(WAIT_FOR_BATCHES, undefined, { ref: false });
    await Promise.all([halted, Promise.race([stored, patience])]);
    this.#drive();
    await Promise.race([retiring, patience]);
  }

  /** Nothing may write under an old name while its statuses move. What fails now is left for the next start. */
  async #rename(old: Components, next: Components): Promise<Retiring> {
    const { main, log } = this.services;
    const retired = retireInputsAndOutputs(old, next);
    await Promise.all([retired.stored, this.#retiring.settled(), this.services.windows.releaser.halt()]);
    await drain(main.getAllTimelines());
    await drain(
      next.names.timeline.takeovers.flatMap(({ from }) =>
        next.names.timeline.of(from.name) ? [] : (main.uninstallTimeline(from.name) ?? []),
      ),
    );
    await finishRenames(this.services).catch((error: unknown) =>
      log.error(`a rename is unfinished: ${messageOf(error)}`),
    );
    return retired;
  }

  /** Sends what these outputs have due. Gives undefined if another process is the one that delivers from this store. */
  async deliver(outputs: string[]): Promise<DeliveryReport[] | undefined> {
    if (outputs.length === 0 || this.#stopping) return [];
    if (!(await claimAsCommand(this.services.storage))) return this.#stopping ? [] : undefined;
    this.giveWayToRouter();
    return Promise.all(outputs.map((name) => this.router.deliveryLoop(name).flush()));
  }

  /** For a command that has the claim: stops when a router wants it. */
  giveWayToRouter(onAsked?: () => void): void {
    const stopLooking = whenWanted(this.services.storage, () => {
      onAsked?.();
      return this.stop(GRACE_IN_A_HURRY);
    });
    this.stopped.addEventListener('abort', stopLooking);
  }

  /** For the process that has the claim: polls when `busybird poll` asks, if `accept` says yes. */
  answerPolls(accept: (request: PollRequest) => boolean | Promise<boolean>): void {
    const poll = async (request: PollRequest): Promise<PollReport[] | undefined> =>
      (await accept(request)) ? Promise.all(this.router.pollEach(request.inputs)) : undefined;
    answerPollRequests(this.services.storage, poll, this.stopped);
  }

  /** Finishes what is in flight, and lets go of the port and the store. */
  stop(grace?: number): Promise<void> {
    this.#stopped.abort();
    this.#stopping ??= this.#stop(grace).finally(this.#unshareFeedNames);
    return this.#stopping;
  }

  async #install(config: Config, isRouter = false): Promise<void> {
    const { main, storage, feeds } = this.services;
    if (isRouter) await claimAsRouter(storage);
    await feeds.load();
    main.setConfig(config.settings);
    for (const { name, settings } of config.timelines) main.timeline(name).setConfig(settings);
    this.#current = await this.#createComponents(config);
    // While another process has the claim, its config is the one that counts.
    const isClaimed = await storage.isClaimed?.();
    if (isClaimed) await feeds.follow(feedsIn(this.#components), false);
    const isOwn = !isClaimed && (await register(this.services, this.#components, isRouter));
    if (!isClaimed) await finishRenames(this.services);
    // Only the store's own config may tell that a rule has gone, or that its time is up.
    if (!isOwn) await this.services.windows.releaser.halt();
    apply(this.services, this.#components);
  }

  async #tellLeftovers(): Promise<void> {
    for (const leftover of await this.router.leftovers()) this.services.log.warn(describeLeftover(leftover));
  }

  async #createComponents(config: Config): Promise<Components> {
    const previous = this.#current?.instances;
    const instances = new Instances(previous);
    try {
      return await createComponents(this.services, config, instances, this.#turns);
    } catch (error) {
      instances.abort(previous);
      throw error;
    }
  }

  async #start(server: ServerSettings): Promise<void> {
    (await this.#serving.prepare(this.#components, server))();
    this.#drive();
    // Queries do not need the index, so a failure is left for the next write.
    this.services.storage.updateIndex?.().catch(() => undefined);
    await this.#tellLeftovers();
  }

  /** Starts whatever is not running yet. */
  #drive(): void {
    for (const { driver } of this.#components.inputs.values()) driver.start();
    for (const output of this.#components.outputs.values()) output.start();
    this.services.windows.releaser.start();
    this.housekeeping.start();
  }

  async #stop(grace?: number): Promise<void> {
    const { main, storage, transport } = this.services;
    const retiring = Promise.all([
      this.#current && retireInputsAndOutputs(this.#current, undefined, grace).stored,
      this.#retiring.settled(),
      this.services.windows.releaser.halt(),
    ]);
    await this.#serving.server.close(retiring.then(() => drain(main.getAllTimelines())));
    await drain(main.getAllTimelines());
    await this.housekeeping.stop();
    this.#current?.instances.abort();
    await transport.close();
    await storage.close();
  }

  async #stoppingOnFailure(work: Promise<void>): Promise<void> {
    try {
      await work;
    } catch (error) {
      await this.stop();
      throw error;
    }
  }
}

export async function openStorage({ storage, source }: Config, log: Logger, clock: Clock): Promise<StatusStorage> {
  return storage.plugin.create(storage.options, { folder: source.folder, log, clock });
}
