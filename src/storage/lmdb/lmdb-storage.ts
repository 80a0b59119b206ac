import { merge, Observable, ReplaySubject, share, takeUntil } from 'rxjs';
import { type Clock, systemClock } from '../../system/clock.ts';
import { UnreadableError } from '../tables/damage.ts';
import { TableStorage } from '../tables/table-storage.ts';
import type { Backend } from '../tables/tables.ts';
import { type LmdbBackend, openBackend } from './backend.ts';
import { claimFolder, inspectClaim } from './claim.ts';
import { createStore, refuseDamage } from './create.ts';
import { inspectPages } from './inspect.ts';
import { insertInThread, isLarge } from './large-insertion.ts';

/** How often, in milliseconds, a watcher looks for commits of other processes. */
const LOOK_EVERY = 250;

export interface LmdbOptions {
  /** The store's folder, which is made if need be. */
  path: string;
  clock?: Clock;
}

/**
 * A durable `StatusStorage`. Several processes may open the same folder.
 *
 * @example
 * const storage = new LmdbStorage({ path: './data' });
 */
export class LmdbStorage extends TableStorage {
  readonly #backend: LmdbBackend;
  readonly #path: string;
  #release: (() => Promise<void>) | undefined;
  readonly #closed = new ReplaySubject<void>(1);
  readonly #foreignCommits = new Observable<string>((subscriber) => {
    let known = this.#revisions();
    const timer = setInterval(() => {
      const before = known;
      known = this.#revisions();
      for (const [name, revision] of known) if (revision !== before.get(name)) subscriber.next(name);
    }, LOOK_EVERY).unref();
    return () => clearInterval(timer);
  }).pipe(takeUntil(this.#closed), share());

  constructor({ path, clock = systemClock }: LmdbOptions) {
    const backend = openBackend(path);
    const insertLarge: Backend['insertLarge'] = (insertions, now) =>
      isLarge(insertions) ? backend.afterOutsideWrite(insertInThread(path, insertions, now)) : undefined;
    super({ ...backend, insertLarge }, clock);
    this.#backend = backend;
    this.#path = path;
    this.indexInBackground();
  }

  override get changes(): Observable<string> {
    return merge(super.changes, this.#foreignCommits);
  }

  async claim(): Promise<void> {
    this.#release ??= await claimFolder(this.#path);
  }

  async isClaimed(): Promise<boolean> {
    return !this.#release && inspectClaim(this.#path, (claimant) => claimant !== undefined);
  }

  checkWritable(): Promise<void> {
    return this.#backend.checkWritable();
  }

  async backup(folder: string): Promise<void> {
    const { root } = this.#backend;
    refuseDamage(inspectPages(root, this.#path));
    await createStore(folder, (unfinished) => root.backup(unfinished, true));
  }

  /** The pages come first, because LMDB ends the process when it reads a damaged one. */
  override async verify(): Promise<string[]> {
    const badPages = inspectPages(this.#backend.root, this.#path);
    return badPages.length > 0 ? badPages : super.verify();
  }

  override async close(): Promise<void> {
    const release = this.#release;
    this.#release = undefined;
    this.#closed.next();
    await super.close();
    await release?.();
  }

  #revisions(): Map<string, number> {
    try {
      return new Map(this.storedViews().map((view) => [view.name, view.count('revision')]));
    } catch (error) {
      // A timer has no caller to throw to, and `verify` must keep running to report the damage.
      if (error instanceof UnreadableError) return new Map();
      throw error;
    }
  }
}
