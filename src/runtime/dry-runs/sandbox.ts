import type { Config } from '../../config/load.ts';
import type { PollReport, Router } from '../../plugin/router.ts';
import type { ListStateArgs, StateEntry, StatusStorage } from '../../storage/contract.ts';
import { MemoryStorage } from '../../storage/memory.ts';
import { statePrefix } from '../../storage/state.ts';
import type { Clock } from '../../system/clock.ts';
import type { Logger } from '../../system/log.ts';
import type { Main } from '../../timeline/main.ts';
import type { Timeline } from '../../timeline/timeline.ts';
import { FEED_RECORDS } from '../feeds/followed-feed.ts';
import type { WindowMode, Windows } from '../windows/windows.ts';

/** An empty store that has the real one's feeds, and what filters remember there. Nothing is written through. */
export class Sandbox extends MemoryStorage {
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

/** The parts of a router that runs over a `Sandbox`. */
export interface Sandboxed {
  storage: StatusStorage;
  main: Main;
  clock: Clock;
  windows: Windows;
  router: Pick<Router, 'getRules' | 'measurements'> & {
    timeline(name: string): Timeline;
    pollEach(names: string[]): Promise<PollReport>[];
  };
}

/** Opens a config over a `Sandbox` for one piece of work. Only `router/` can, so a dry run is given this function. */
export type InSandbox = <T>(
  config: Config,
  log: Logger,
  real: StatusStorage | undefined,
  work: (opened: Sandboxed) => Promise<T>,
  options?: { clock?: Clock; isRouter?: boolean; remembers?: boolean; windows?: WindowMode },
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
