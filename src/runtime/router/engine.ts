import type { Config } from '../../config/load.ts';
import { ConfigError, type Problem } from '../../config/problems.ts';
import type { Client } from '../../http/client/client.ts';
import { HostPauses } from '../../http/client/host-pauses.ts';
import { Transport } from '../../http/client/transport.ts';
import { Grants } from '../../http/oauth/grants.ts';
import { TokenStore } from '../../http/oauth/token-store.ts';
import { checkExposure } from '../../http/server/gate.ts';
import type { Measurement } from '../../plugin/router.ts';
import { messageOf } from '../../status/errors.ts';
import { shareFeedNames } from '../../status/open-routers.ts';
import type { StatusStorage } from '../../storage/contract.ts';
import { StateSpace } from '../../storage/state.ts';
import { type Clock, systemClock } from '../../system/clock.ts';
import { Limiter } from '../../system/limiter.ts';
import type { Logger } from '../../system/log.ts';
import { Main } from '../../timeline/main.ts';
import { Alerts } from '../alerts/alerts.ts';
import { type Components, createComponents, rulesOf } from '../components/components.ts';
import { Instances } from '../components/instances.ts';
import { Contexts } from '../contexts/contexts.ts';
import type { DeliveryReport } from '../deliveries/delivery-loop.ts';
import { DeliveryRecords } from '../deliveries/delivery-records.ts';
import { type InSandbox, Sandbox, type SandboxOptions } from '../dry-runs/sandbox.ts';
import { Feeds } from '../feeds/feeds.ts';
import { Probing } from '../inputs/probing.ts';
import { apply, drain, retireInputsAndOutputs } from '../reload/replace.ts';
import { feedsIn, register } from '../renames/register.ts';
import { finishRenames } from '../renames/renames.ts';
import { Housekeeping } from '../retention/housekeeping.ts';
import { type WindowMode, Windows } from '../windows/windows.ts';
import { ClaimHolder } from './claim-holder.ts';
import { type Controls, createControls } from './controls/controls.ts';
import { redacting } from './logger.ts';
import type { OperationRequest } from './mailbox.ts';
import { openStorage } from './open-storage.ts';
import { routesOf } from './serving.ts';

export interface EngineOptions {
  log: Logger;
  clock?: Clock;
  /** In place of the config's. */
  storage?: StatusStorage;
  /** True if the engine will run as a router, which needs the store's claim. */
  isRouter?: boolean;
  /** Set by a command that has already got the claim of `storage`. */
  hasClaim?: boolean;
  /** Ends the wait for a plugin's `create`. */
  signal?: AbortSignal;
  windows?: WindowMode;
  /** Set for a sandbox, whose config may be a draft. */
  isDryRun?: boolean;
  isPreview?: boolean;
  /** For a sandbox: gives the real store, where OAuth tokens are kept whatever the run. */
  openReal?: () => Promise<StatusStorage>;
}

/**
 * A config that has been opened: its store and its components. It does nothing by itself, so commands can use its
 * parts. A `Runner` makes a running router of it. Each part declares which of these fields it depends on.
 */
export class Engine {
  /** The config's folder. */
  readonly folder: string;
  readonly redact: (text: string) => string;
  readonly main: Main;
  readonly transport: Transport;
  readonly grants: Grants;
  readonly contexts = new Contexts(this);
  readonly claim = new ClaimHolder(this);
  readonly alerts: Alerts;
  readonly pauses: HostPauses;
  readonly probing: Probing;
  readonly feeds: Feeds;
  readonly windows: Windows;
  readonly deliveryRecords: DeliveryRecords;
  readonly housekeeping: Housekeeping;
  readonly router: Controls;
  readonly isPreview: boolean;
  /** The store whose statuses filters learn from. */
  readonly history: StatusStorage;
  readonly inSandbox: InSandbox = inSandbox;
  readonly measure = (measurement: Measurement): void => this.router.measurements.next(measurement);
  /** Limits concurrent polls, and so the number of responses that wait in memory to be stored. */
  readonly #pollLimiter: Limiter;
  /** The clock of a dry run may stand still, so it cannot time a plugin. */
  readonly #realClock: Clock;
  readonly #tokens: TokenStore;
  readonly #unshareFeedNames: () => void;
  readonly #stopped = new AbortController();
  /** Until the first config is in service, there is none. */
  #current: Components | undefined;
  #halting: Promise<unknown> | undefined;
  #stopping: Promise<void> | undefined;

  static async open(
    config: Config,
    {
      log: plain,
      clock = systemClock,
      storage,
      isRouter,
      hasClaim,
      signal,
      isDryRun,
      isPreview,
      openReal,
      windows,
    }: EngineOptions,
  ): Promise<Engine> {
    const log = redacting(plain, config.secrets.redact);
    const engine = new Engine(config, log, clock, storage ?? (await openStorage(config, log, clock, signal)), {
      isDryRun,
      isPreview,
      openReal,
      windows,
    });
    await engine
      .#install(config, isRouter, signal)
      .catch((error: unknown) => engine.stop().then(() => Promise.reject(error)));
    if (hasClaim) engine.claim.holdAsCommand();
    return engine;
  }

  private constructor(
    config: Config,
    readonly log: Logger,
    readonly clock: Clock,
    readonly storage: StatusStorage,
    {
      isDryRun = false,
      isPreview = false,
      openReal,
      windows,
    }: Pick<EngineOptions, 'isDryRun' | 'isPreview' | 'openReal' | 'windows'>,
  ) {
    const main = new Main({ storage, log, clock });
    this.folder = config.source.folder;
    this.redact = config.secrets.redact;
    this.main = main;
    this.isPreview = isPreview;
    this.#realClock = isDryRun ? systemClock : clock;
    this.history = storage instanceof Sandbox ? storage.history : storage;
    this.transport = new Transport(config.http);
    this.#tokens = new TokenStore(openReal ?? (async () => storage), this.stopped);
    this.grants = new Grants(this.transport, { store: this.#tokens, clock, secrets: config.secrets });
    this.alerts = new Alerts(main, log, clock, isDryRun);
    this.pauses = new HostPauses(new StateSpace(storage, clock, 'hosts'), clock);
    this.probing = new Probing(clock);
    this.feeds = new Feeds(storage, clock, main.feedNames);
    this.windows = new Windows(main, clock, log, windows);
    this.deliveryRecords = new DeliveryRecords(storage, clock, main.feedNames);
    this.router = createControls(this, () => this.components);
    this.housekeeping = new Housekeeping(
      this,
      () => Array.from(this.router.deliveryLoops().values(), ({ output }) => output.deliveryRecord),
      () => this.components.config.timelines,
    );
    this.#pollLimiter = new Limiter(4 * config.http.max_requests, 2 * config.http.max_requests_per_host);
    this.#unshareFeedNames = shareFeedNames(main.feedNames, isDryRun);
  }

  /** The components that are in service. */
  get components(): Components {
    if (!this.#current) throw new Error('the router is still being set up');
    return this.#current;
  }

  /** Aborts as soon as the engine begins to stop. */
  get stopped(): AbortSignal {
    return this.#stopped.signal;
  }

  /** The client that polls the feed with this id. */
  clientOfFeed(id: string): Client | undefined {
    const all = [...this.components.inputs.values()].flatMap(({ clients = [] }) => [...clients]);
    return all.find(([configured]) => this.feeds.find(configured)?.id === id)?.[1];
  }

  /** The timeline that has the rule with this id, or those that its input sends to. */
  timelinesOfRule(id: string): string[] {
    return rulesOf(this.components).find((rule) => rule.id === id)?.timelines ?? [];
  }

  /** Throws if a `Runner` would refuse to serve on the config's address, or the machine lacks what an output needs. */
  async check(): Promise<void> {
    const { config, outputs } = this.components;
    if (routesOf(this.components).length > 0) checkExposure(config.server);
    const problems: Problem[] = [];
    for (const { name, location } of config.outputs) {
      const lack = await outputs.get(name)?.check();
      if (lack) problems.push({ ...location, message: this.redact(`output "${name}": ${lack}`) });
    }
    if (problems.length > 0) throw new ConfigError(problems);
  }

  /** Makes a config's components, and keeps those in service that it does not change. */
  async createComponents(config: Config, signal?: AbortSignal): Promise<Components> {
    const previous = this.#current?.instances;
    const instances = new Instances({ clock: this.#realClock, signal }, previous);
    try {
      return await createComponents(this, config, instances, this.#pollLimiter);
    } catch (error) {
      instances.abort(previous);
      throw error;
    }
  }

  /** Puts these components in service, all in one instant. */
  replace(next: Components): void {
    apply(this, next, this.#current);
    this.#current = next;
  }

  /** Sends what these outputs have due. Gives undefined if another process is the one that delivers from this store. */
  async deliver(outputs: string[]): Promise<DeliveryReport[] | undefined> {
    if (outputs.length === 0 || this.stopped.aborted) return [];
    if (!(await this.claim.tryAsCommand())) return this.stopped.aborted ? [] : undefined;
    return Promise.all(outputs.map((name) => this.router.deliveryLoop(name).flush()));
  }

  /** Carries out an operation that another process has asked for. */
  answer({ name, input }: OperationRequest): Promise<object> {
    const call = this.router.call as (name: string, input: unknown) => Promise<object>;
    return call(name, input).catch((error: unknown) => Promise.reject(new Error(this.redact(messageOf(error)))));
  }

  /** Stops taking in and sending. Resolves once what the inputs and outputs had in hand is stored. */
  halt(grace?: number): Promise<unknown> {
    this.#stopped.abort();
    this.#halting ??= Promise.all([
      this.#current && retireInputsAndOutputs(this.#current, undefined, grace).stored,
      this.windows.releaser.halt(),
    ]);
    return this.#halting;
  }

  /** Finishes what is in flight, and lets go of the store. */
  stop(grace?: number): Promise<void> {
    this.#stopping ??= this.#stop(grace).finally(this.#unshareFeedNames);
    return this.#stopping;
  }

  async #install(config: Config, isRouter = false, signal?: AbortSignal): Promise<void> {
    const { main, storage, feeds } = this;
    if (isRouter) await this.claim.takeAsRouter();
    await feeds.load();
    main.setConfig(config.settings);
    for (const { name, settings } of config.timelines) main.timeline(name).setConfig(settings);
    this.#current = await this.createComponents(config, signal);
    // While another process has the claim, its config is the one that counts.
    const isClaimed = await storage.isClaimed?.();
    if (isClaimed) await feeds.follow(feedsIn(this.components), false);
    const isOwn = !isClaimed && (await register(this, this.components, isRouter));
    if (!isClaimed) await finishRenames(this);
    // A draft config must not release held statuses, as only the store's own config knows their rules and deadlines.
    if (!isOwn) await this.windows.releaser.halt();
    apply(this, this.components);
  }

  async #stop(grace?: number): Promise<void> {
    await this.halt(grace);
    await drain(this.main.getAllTimelines());
    await this.housekeeping.stop();
    this.#current?.instances.abort();
    await this.#tokens.settled();
    await this.transport.close();
    await this.claim.settled();
    await this.storage.close();
  }
}

/** Runs the config's timelines and inputs for one piece of work, without outputs or alerts and without writing. */
export async function inSandbox<T>(
  config: Config,
  log: Logger,
  real: StatusStorage | undefined,
  work: (engine: Engine) => Promise<T>,
  { remembers = true, isSealed, ...options }: SandboxOptions = {},
): Promise<T> {
  const quiet = { ...config, outputs: [], alerts: { ...config.alerts, to: undefined } };
  let opened: Promise<StatusStorage> | undefined;
  const openReal = async (): Promise<StatusStorage> => {
    if (real) return real;
    opened ??= openStorage(config, log, systemClock);
    return opened;
  };
  const storage = new Sandbox(real, remembers, isSealed ? undefined : openReal);
  return Engine.open(quiet, { ...options, log, storage, openReal, isDryRun: true })
    .then((engine) => work(engine).finally(() => engine.stop()))
    .finally(async () => (await opened)?.close());
}
