import { existsSync } from 'node:fs';
import type { Config } from '../../config/load.ts';
import type { ListStateArgs, StateEntry, StatusStorage } from '../../storage/contract.ts';
import { MemoryStorage } from '../../storage/memory.ts';
import { statePrefix } from '../../storage/state.ts';
import { systemClock } from '../../system/clock.ts';
import type { Logger } from '../../system/log.ts';
import { FEED_RECORDS } from '../feeds/followed-feed.ts';
import { Engine, type EngineOptions, openStorage } from '../router/engine.ts';

/** An empty store that has the real one's feeds, and what filters remember there. Nothing is written through. */
class Sandbox extends MemoryStorage {
  readonly #written = new Set<string>();

  constructor(
    private readonly real: StatusStorage | undefined,
    private readonly remembers: boolean,
  ) {
    super();
  }

  override getState({ key }: { key: string }): Promise<unknown> {
    const isShared = !this.#written.has(key) && (this.#isRemembered(key) || key.startsWith('names/'));
    return isShared && this.real ? this.real.getState({ key }) : super.getState({ key });
  }

  /** What filters write here is found by its key, but is not listed among what they have stored. */
  override listState(args: ListStateArgs): Promise<StateEntry[]> {
    const isShared = args.prefix === FEED_RECORDS || this.#isRemembered(args.prefix);
    return isShared && this.real ? this.real.listState(args) : super.listState(args);
  }

  #isRemembered(key: string): boolean {
    return this.remembers && key.startsWith(statePrefix('filter'));
  }

  override putStatuses(args: Parameters<StatusStorage['putStatuses']>[0]): Promise<number> {
    for (const { key } of args.state ?? []) this.#written.add(key);
    return super.putStatuses(args);
  }

  override putState(args: { entries: readonly StateEntry[] }): Promise<void> {
    for (const { key } of args.entries) this.#written.add(key);
    return super.putState(args);
  }
}

/** Runs the config's timelines and inputs for one piece of work, without outputs or alerts and without writing. */
export async function inSandbox<T>(
  config: Config,
  log: Logger,
  real: StatusStorage | undefined,
  work: (engine: Engine) => Promise<T>,
  {
    remembers = true,
    ...options
  }: { remembers?: boolean } & Pick<EngineOptions, 'windows' | 'clock' | 'isRouter'> = {},
): Promise<T> {
  const quiet = { ...config, outputs: [], alerts: { ...config.alerts, to: undefined } };
  const engine = await Engine.open(quiet, { ...options, log, storage: new Sandbox(real, remembers), isDryRun: true });
  return work(engine).finally(() => engine.stop());
}

/** Opens the config's store for one piece of work, unless that would make one where there is none. */
export async function withExistingStore<T>(
  config: Config,
  log: Logger,
  work: (storage: StatusStorage | undefined) => Promise<T>,
): Promise<T> {
  const { path } = config.storage.options;
  const storage =
    typeof path === 'string' && !existsSync(path) ? undefined : await openStorage(config, log, systemClock);
  return work(storage).finally(() => storage?.close());
}
