import { hostname } from 'node:os';
import type { StatusStorage } from '../../storage/contract.ts';
import { updateState } from '../../storage/optional.ts';
import { sleep, systemClock } from '../../system/clock.ts';
import { Tasks } from '../../system/tasks.ts';
import { TOKEN_TIMEOUT } from './token-endpoint.ts';

/** A renewal makes at most two requests, so a lease that is older has been abandoned. */
const LONGEST_LEASE = 3 * TOKEN_TIMEOUT;
const LOOK_EVERY = 50;

export interface OAuthTokens {
  accessToken: string;
  refreshToken?: string;
  obtainedAt: number;
  /** Unset if the access token is to be used until it is refused. */
  renewAt?: number;
}

/**
 * A lease, set while a process is renewing the tokens. `since` is by the system clock, the only clock that processes
 * share.
 */
interface Lease {
  host: string;
  pid: number;
  since: number;
}

interface SavedTokens {
  tokens?: OAuthTokens;
  lease?: Lease;
}

type Renew = (old: OAuthTokens | undefined) => Promise<OAuthTokens>;

/**
 * Keeps OAuth tokens in the store, and lets one caller in all processes renew them at a time. A server that rotates
 * refresh tokens takes a second use of one for theft, and ends the login.
 */
export class TokenStore {
  readonly #renewals = new Map<string, Promise<OAuthTokens>>();
  /** Tokens that the store refused to take, as on a full disk. They are the only valid ones, so the write is tried again. */
  readonly #unsaved = new Map<string, OAuthTokens>();
  readonly #tasks = new Tasks();

  /** `open` gives the real store, in a dry run too. */
  constructor(
    private readonly open: () => Promise<StatusStorage>,
    private readonly stopped: AbortSignal,
  ) {}

  /** Gives the stored tokens if `isGood` accepts them, and otherwise those of a renewal, once they are on disk. */
  async obtain(key: string, isGood: (tokens: OAuthTokens) => boolean, renew: Renew): Promise<OAuthTokens> {
    const { tokens } = await this.#read(key);
    if (tokens && isGood(tokens)) return tokens;
    const running = this.#renewals.get(key);
    if (running) return running;
    const renewal = this.#renew(key, tokens, renew).finally(() => this.#renewals.delete(key));
    this.#renewals.set(key, renewal);
    return this.#tasks.track(renewal);
  }

  /** Stores the tokens of a new login, after any renewal of the old ones has ended. */
  async replace(key: string, tokens: OAuthTokens): Promise<void> {
    await this.#takeLease(key);
    await this.#write(key, tokens);
  }

  /** Resolves once no renewal is in flight. To close the store sooner could lose a rotated token. */
  async settled(): Promise<void> {
    await this.#tasks.settled();
  }

  async #renew(key: string, stale: OAuthTokens | undefined, renew: Renew): Promise<OAuthTokens> {
    const unsaved = this.#unsaved.get(key);
    let tokens = unsaved ?? (await this.#takeLease(key));
    try {
      const isRenewed = tokens?.obtainedAt !== stale?.obtainedAt || tokens?.accessToken !== stale?.accessToken;
      if (!tokens || !isRenewed) tokens = await renew(tokens);
      this.#unsaved.set(key, tokens);
      return tokens;
    } finally {
      await this.#write(key, tokens);
      this.#unsaved.delete(key);
    }
  }

  /** Waits until no other process has the lease, and resolves with the tokens as they are then. */
  async #takeLease(key: string): Promise<OAuthTokens | undefined> {
    const storage = await this.open();
    for (;;) {
      if (!isLive((await this.#read(key)).lease)) {
        const lease = { host: hostname(), pid: process.pid, since: systemClock.now() };
        const take = (saved: SavedTokens = {}): SavedTokens => (isLive(saved.lease) ? saved : { ...saved, lease });
        const saved = await updateState(storage, key, take);
        if (saved.lease === lease) return saved.tokens;
      }
      await sleep(systemClock, LOOK_EVERY, this.stopped);
      if (this.stopped.aborted) throw new Error('the request was stopped');
    }
  }

  async #read(key: string): Promise<SavedTokens> {
    return ((await (await this.open()).getState({ key })) ?? {}) as SavedTokens;
  }

  /** This also gives up the lease. */
  async #write(key: string, tokens: OAuthTokens | undefined): Promise<void> {
    await (await this.open()).putState({ entries: [{ key, value: tokens && ({ tokens } satisfies SavedTokens) }] });
  }
}

/** A process id from another container cannot be checked here, so that process's lease has to expire. */
function isLive(lease: Lease | undefined): boolean {
  if (!lease || Math.abs(systemClock.now() - lease.since) > LONGEST_LEASE) return false;
  try {
    return lease.host !== hostname() || process.kill(lease.pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}
