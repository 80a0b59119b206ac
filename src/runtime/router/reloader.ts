import { type Config, type LoadOptions, loadConfig } from '../../config/load.ts';
import { warningsOf } from '../../config/warnings.ts';
import type { ServerSettings } from '../../http/server/gate.ts';
import { Registry } from '../../plugin/registry.ts';
import { messageOf } from '../../status/errors.ts';
import { Limiter } from '../../system/limiter.ts';
import { stampOf } from '../../system/stamp.ts';
import type { StallWatch } from '../stalls/stall-watch.ts';
import type { Runner } from './runner.ts';

/** Looking at the files works alike with every editor, symbolic link and network mount; change events do not. */
const LOOK_EVERY = 250;

/** The settings that are read only at the start. */
const FIXED_AT_START: Record<string, (config: Config) => unknown> = {
  storage: ({ storage }) => [storage.plugin.name, storage.options],
  'server.host': ({ server }) => server.host,
  'server.port': ({ server }) => server.port,
  http: ({ http }) => http,
};

/** Applies the config again when it, a local plugin or a file that it names is saved. */
export class Reloader {
  /** Why the config's file, as it was last read, is not in service. */
  mistake: string | undefined;
  /** Each file, as it was when it was last read. */
  readonly #stamps = new Map<string, string>();
  readonly #timer = setInterval(() => this.#look(), LOOK_EVERY).unref();
  #lastLook = '';
  #latest: Promise<boolean> = Promise.resolve(true);
  /** Reloads run one at a time. */
  readonly #lock = new Limiter(1, 1);
  /** Ends the latest reload's wait for a plugin. */
  #controller = new AbortController();
  /** The reload that is running. Its plugins' files are watched meanwhile, as one of the plugins may hang. */
  #reading: { registry: Registry; readAt: number } | undefined;
  #stopped = false;

  constructor(
    private readonly runner: Runner,
    private readonly first: Config,
    private readonly options: LoadOptions,
    private readonly serverOf: (config: Config) => ServerSettings,
    private readonly stalls: StallWatch,
    readAt: number,
  ) {
    this.#watch([first.source.file, ...first.registry.files, ...first.files], readAt);
  }

  /**
   * Resolves with whether the config was applied. What is wrong with it is logged. An earlier reload that is waiting for
   * a plugin gives way, and shares this one's outcome.
   */
  reload(): Promise<boolean> {
    this.#controller.abort();
    this.#controller = new AbortController();
    const { signal } = this.#controller;
    const attempt = this.#lock.run('', async () => !this.#stopped && !signal.aborted && this.#reload(signal));
    this.#latest = attempt.then((isApplied) => isApplied || (signal !== this.#controller.signal && this.#latest));
    return this.#latest;
  }

  /** Applies what has been saved so far. Resolves with whether that is in service. */
  catchUp(): Promise<boolean> {
    this.#watchPlugins();
    const isStale = [...this.#stamps].some(([file, stamp]) => stampOf(file) !== stamp);
    if (isStale) this.#restamp();
    return isStale ? this.reload() : this.#latest;
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    clearInterval(this.#timer);
    this.#controller.abort();
    await this.#lock.settled();
  }

  /** Reloads once two checks in a row see the same change, so that a file is not read while it is being written. */
  #look(): void {
    this.#watchPlugins();
    const look = Array.from(this.#stamps.keys(), (file) => stampOf(file)).join();
    if (look === this.#lastLook && look !== [...this.#stamps.values()].join()) {
      this.#restamp();
      void this.reload();
    }
    this.#lastLook = look;
  }

  async #reload(signal: AbortSignal): Promise<boolean> {
    const { log } = this.runner.engine;
    const registry = new Registry();
    const readAt = Date.now();
    this.#reading = { registry, readAt };
    this.#restamp();
    try {
      const config = await loadConfig(this.first.source.file, {
        ...this.options,
        secrets: this.first.secrets,
        registry,
        signal,
      });
      if (config.source.text.trim() === '') throw new Error('the file is empty');
      this.#watch(config.files, readAt);
      for (const warning of warningsOf(config)) log.warn(warning);
      await this.runner.reload(config, this.serverOf(config), signal);
      await this.stalls.follow(registry);
      for (const [key, read] of Object.entries(FIXED_AT_START)) {
        const changed = JSON.stringify(read(config)) !== JSON.stringify(read(this.first));
        if (changed) log.warn(`"${key}" has changed, which takes a restart`);
      }
      this.mistake = undefined;
      log.info('reloaded the config');
      return true;
    } catch (error) {
      if (signal.aborted) return false;
      this.mistake = messageOf(error);
      log.error(`the config was not reloaded, and the last good one stays:\n${this.mistake}`);
      return false;
    } finally {
      this.#watchPlugins();
      this.#reading = undefined;
    }
  }

  #watchPlugins(): void {
    if (this.#reading) this.#watch(this.#reading.registry.files, this.#reading.readAt);
  }

  /** A file that was saved after `readAt` counts as changed, because it may have been read before it was saved. */
  #watch(files: string[], readAt: number): void {
    for (const file of files) if (!this.#stamps.has(file)) this.#stamps.set(file, stampOf(file, readAt));
  }

  #restamp(): void {
    for (const file of this.#stamps.keys()) this.#stamps.set(file, stampOf(file));
  }
}
