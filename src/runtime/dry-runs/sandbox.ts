import type { Config } from '../../config/load.ts';
import type { PollReport, Router } from '../../plugin/router.ts';
import type { ListStateArgs, StateEntry, StatusStorage } from '../../storage/contract.ts';
import { MemoryStorage } from '../../storage/memory.ts';
import { type Kept, type Provisional, statePages, statePrefix } from '../../storage/state.ts';
import type { Clock } from '../../system/clock.ts';
import type { Logger } from '../../system/log.ts';
import type { Main } from '../../timeline/main.ts';
import type { Timeline } from '../../timeline/timeline.ts';
import { FEED_RECORDS } from '../feeds/followed-feed.ts';
import type { WindowMode, Windows } from '../windows/windows.ts';

const PLUGIN_SPACES = ['filter', 'input'].map((kind) => statePrefix(kind));

/**
 * An empty store that has the real one's feeds, and what filters remember there. Only what a plugin sets with
 * `immediately` is written through, and that is read from the real store whether or not the sandbox `remembers`.
 */
export class Sandbox extends MemoryStorage implements Provisional {
  readonly #written = new Set<string>();

  /** `openReal` gives the real store, and makes it if there is none yet. Without it nothing is written through. */
  constructor(
    private real: StatusStorage | undefined,
    private readonly remembers: boolean,
    private readonly openReal?: () => Promise<StatusStorage>,
  ) {
    super();
  }

  /** The store with the statuses that came before. A sealed sandbox knows only its own. */
  get history(): StatusStorage {
    return (this.openReal && this.real) ?? this;
  }

  override async getState({ key }: { key: string }): Promise<unknown> {
    if (this.#written.has(key) || !this.real) return super.getState({ key });
    if (this.#isRemembered(key) || key.startsWith('names/')) return this.real.getState({ key });
    const value = key.startsWith(statePrefix()) ? await this.real.getState({ key }) : undefined;
    return isImmediate(value) ? value : super.getState({ key });
  }

  /**
   * A filter's key that is written in the sandbox can be read with `getState`, but is not listed if the filter's memory
   * comes from the real store.
   */
  override async listState(args: ListStateArgs): Promise<StateEntry[]> {
    if (!this.real) return super.listState(args);
    if (args.prefix === FEED_RECORDS || this.#isRemembered(args.prefix)) return this.real.listState(args);
    if (!PLUGIN_SPACES.some((prefix) => args.prefix.startsWith(prefix))) return super.listState(args);
    const { offset = 0, count, reverse } = args;
    const entries = await super.listState({ ...args, offset: 0, count: offset + count });
    for await (const page of statePages(this.real, { ...args, offset: 0 })) {
      entries.push(...page.filter(({ key, value }) => isImmediate(value) && !this.#written.has(key)));
    }
    entries.sort((a, b) => Buffer.from(a.key).compare(Buffer.from(b.key)) * (reverse ? -1 : 1));
    return entries.slice(offset, offset + count);
  }

  async writeThrough(entry: StateEntry): Promise<void> {
    this.real ??= await this.openReal?.();
    if (!this.real) return this.putState({ entries: [entry] });
    await this.real.putState({ entries: [entry] });
    if (this.#written.delete(entry.key)) await super.putState({ entries: [{ key: entry.key, value: undefined }] });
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

function isImmediate(value: unknown): boolean {
  return (value as Kept | undefined)?.isImmediate === true;
}

/** The parts of a router that runs over a `Sandbox`. */
export interface Sandboxed {
  storage: StatusStorage;
  main: Main;
  clock: Clock;
  windows: Windows;
  router: Pick<Router, 'getRules'> & {
    timeline(name: string): Timeline;
    pollEach(names: string[]): Promise<PollReport>[];
  };
}

export interface SandboxOptions {
  clock?: Clock;
  isRouter?: boolean;
  isPreview?: boolean;
  /** Whether filters start with the memory that they have in the real store. By default they do. */
  remembers?: boolean;
  /** Keeps even what is set with `immediately` in the sandbox, so that a config's tests are repeatable. */
  isSealed?: boolean;
  windows?: WindowMode;
}

/** Opens a config over a `Sandbox` for one piece of work. Only `router/` can, so a dry run is given this function. */
export type InSandbox = <T>(
  config: Config,
  log: Logger,
  real: StatusStorage | undefined,
  work: (opened: Sandboxed) => Promise<T>,
  options?: SandboxOptions,
) => Promise<T>;

/** What `preview` and `refilter` work with. */
export interface DryRunDeps {
  config: Config;
  log: Logger;
  clock: Clock;
  /** The real store, unless there is none yet. */
  storage: StatusStorage | undefined;
  inSandbox: InSandbox;
  signal?: AbortSignal;
}
