import { setTimeout } from 'node:timers/promises';
import type { Config } from '../config/load.ts';
import { unknown } from '../config/problems.ts';
import { type ListenOptions, SharedServer } from '../http/server.ts';
import { Transport } from '../http/transport.ts';
import type { PollReport, Router, SourceHealth } from '../plugin/router.ts';
import { BadInputError } from '../status/errors.ts';
import type { StatusStorage } from '../storage/contract.ts';
import { type Clock, systemClock } from '../system/clock.ts';
import { Limiter } from '../system/limiter.ts';
import type { Logger } from '../system/log.ts';
import { Main } from '../timeline/main.ts';
import { Alerts } from './alerts.ts';
import { type AssembledInput, type Assembly, assemble } from './assembly.ts';
import { Generation } from './generation.ts';
import { redacting } from './logger.ts';
import type { Services } from './services.ts';

/** How long a stop waits for a source to answer. Cutting a poll short loses nothing: it is simply made again. */
const POLL_GRACE = 5000;

export interface EngineOptions {
  log: Logger;
  clock?: Clock;
  /** In place of the config's. */
  storage?: StatusStorage;
}

/** A config brought to life. It does nothing by itself until `start`, so commands can use its parts. */
export class Engine implements Router {
  readonly services: Services;
  readonly #server: SharedServer;
  /** Bounds how many answers can be in memory, waiting to be stored. */
  readonly #turns: Limiter;
  #assembly: Assembly | undefined;
  #stopping: Promise<void> | undefined;

  static async open(config: Config, { log: plain, clock = systemClock, storage }: EngineOptions): Promise<Engine> {
    const log = redacting(plain, config.secrets.redact);
    const { plugin, options } = config.storage;
    const engine = new Engine(
      config,
      log,
      clock,
      storage ?? (await plugin.create(options, { folder: config.source.folder, log, clock })),
    );
    await engine.#stoppingOnFailure(engine.#install(config));
    return engine;
  }

  private constructor(config: Config, log: Logger, clock: Clock, storage: StatusStorage) {
    const { redact } = config.secrets;
    const main = new Main({ storage, log, clock });
    const transport = new Transport(config.http);
    const { folder } = config.source;
    this.services = {
      folder,
      log,
      redact,
      clock,
      storage,
      main,
      transport,
      router: this,
      alerts: new Alerts(main, log),
    };
    this.#server = new SharedServer({ log, redact });
    this.#turns = new Limiter(4 * config.http.max_requests, 2 * config.http.max_requests_per_host);
  }

  get address(): string | undefined {
    return this.#server.address;
  }

  /** Serves and polls until `stop`. */
  start(listen: ListenOptions): Promise<void> {
    return this.#stoppingOnFailure(this.#start(listen));
  }

  /** Finishes what is in flight, and lets go of the port and the store. */
  stop(): Promise<void> {
    this.#stopping ??= this.#stop();
    return this.#stopping;
  }

  async getInputs(): Promise<SourceHealth[]> {
    return (await Promise.all(this.#inputs().map(({ driver }) => driver.health()))).flat();
  }

  async poll(input: string): Promise<PollReport[]> {
    return Promise.all(this.pollEach([input]));
  }

  /** Starts a poll of each source of these inputs. */
  pollEach(names: string[]): Promise<PollReport>[] {
    const inputs = this.#assembly?.inputs ?? new Map<string, never>();
    const drivers = names.map((name) => {
      const input = inputs.get(name);
      if (!input) throw new BadInputError(unknown('input', name, [...inputs.keys()]));
      return input.driver;
    });
    return drivers.flatMap((driver) => driver.pollAll());
  }

  async #install(config: Config): Promise<void> {
    const { main, storage } = this.services;
    main.setConfig(config.settings);
    this.services.alerts.settings = config.alerts;
    for (const { name, settings } of config.timelines) main.timeline(name).setConfig(settings);
    const generation = new Generation();
    try {
      this.#assembly = await assemble(this.services, config, generation, this.#turns);
    } catch (error) {
      generation.abort();
      throw error;
    }
    await storage.putState({ entries: this.#assembly.entries });
    for (const [{ name, concurrency }, filters] of this.#assembly.timelines)
      main.timeline(name).setFilters(filters, concurrency);
    for (const { intake, filters } of this.#inputs()) intake.setFilters(filters);
  }

  async #start(listen: ListenOptions): Promise<void> {
    const outputs = [...(this.#assembly?.outputs.values() ?? [])];
    if (outputs.length > 0) {
      (await this.#server.prepare(outputs.map((output) => output.routes.bind(output))))();
      await this.#server.listen(listen);
      this.services.log.info(`listening on ${this.address}`);
      for (const output of outputs) output.onListen?.(this.address ?? '');
    }
    for (const { driver } of this.#inputs()) driver.start();
  }

  async #stop(): Promise<void> {
    const { main, storage, transport } = this.services;
    const generation = this.#assembly?.generation;
    const drained = async (): Promise<void> => {
      await Promise.all(main.getAllTimelines().map((timeline) => timeline.inFlight.settled()));
    };
    const finish = async (): Promise<void> => {
      const polls = Promise.all(this.#inputs().map(({ driver }) => driver.stop()));
      generation?.abort(undefined, 'output');
      await Promise.race([polls, setTimeout(POLL_GRACE, undefined, { ref: false })]);
      generation?.abort(undefined, 'input');
      await polls;
      await drained();
    };
    await this.#server.close(finish());
    await drained();
    generation?.abort();
    await transport.close();
    await storage.close();
  }

  #inputs(): AssembledInput[] {
    return [...(this.#assembly?.inputs.values() ?? [])];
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
