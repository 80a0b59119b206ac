/// <reference types="@fastify/websocket" preserve="true" />
import type { FastifyInstance } from 'fastify';
import type { FeedDocument } from '../feed/document.ts';
import type { StatusOperator, Summarizing } from '../flow/filter.ts';
import type { Auth } from '../http/client/auth.ts';
import type { HttpClient } from '../http/client/contract.ts';
import type { Status, StoredStatus } from '../status/status.ts';
import type { StatusStorage } from '../storage/contract.ts';
import type { State } from '../storage/state.ts';
import type { Clock } from '../system/clock.ts';
import type { Logger } from '../system/log.ts';
import type { Main } from '../timeline/main.ts';
import type { OptionsOf, Schema } from './options.ts';
import type { Router } from './router.ts';

/** The services that the runtime provides to one component. */
export interface Context {
  /** The component's name in the config. */
  name: string;
  /** The config file's folder. */
  folder: string;
  log: Logger;
  /** Aborts when the component is stopped or replaced. */
  signal: AbortSignal;
  /**
   * Durable key-value storage, private to this component. What a poll writes is saved only once its statuses are
   * stored.
   */
  state: State;
  http: HttpClient;
  main: Main;
  router: Router;
  clock: Clock;
  /** Returns the base for relative links: the URL without its login, its query and any secrets in its path. */
  baseOf(url: string): string;
}

export interface FilterContext extends Context {
  /** True in `busybird preview`, where a filter that is slow or costs money should try a few statuses only. */
  isPreview: boolean;
  /**
   * Returns the filters of one of the config's `chains` as a single operator. An option that names a chain should have
   * `format: 'chain'`.
   */
  chain(name: string): Promise<StatusOperator>;
  /** Like `http`, but its `get` also sends the `headers` and `auth` of the status's feed, to that feed's origin only. */
  httpFor(status: Status): HttpClient;
  /**
   * The store, for reading only. In `preview` and `refilter` this is the real store, whereas `main` has an empty store.
   */
  history: StatusStorage;
  /**
   * Returns the timeline that this filter belongs to or, for an input's filter, the timelines that the input sends to.
   * It cannot be called until `create` has returned.
   */
  timelines(): string[];
}

export type StorageContext = Pick<Context, 'folder' | 'log' | 'clock'>;

/**
 * The result of a poll: every entry that the feed lists now, or undefined if the feed is unchanged. The runtime works
 * out which entries are new.
 */
export type PollResult = Status[] | Listing | FeedDocument | undefined;

export interface Listing {
  statuses: Status[];
  /** The feed's own title, and the site that it belongs to. */
  title?: string;
  siteUrl?: string;
  ttl?: number;
  /**
   * True if entries may be missing. The statuses are stored, but the poll's state and HTTP validators are not, so the
   * next poll fetches the feed again.
   */
  partial?: boolean;
  /** Entries are missing, as with `partial`, but the poll's state is saved. The plugin must fetch the rest itself. */
  unfinished?: boolean;
}

/** An input, or one feed of an input, that the runtime polls. */
export interface Poller {
  /** The URL that is polled. It is shown in the feed's health, and credentials are sent to its origin only. */
  url?: string;
  /**
   * What the poller sends to `url`, such as a request's body, if that makes it a different feed. Only a digest of it is
   * kept.
   */
  query?: string;
  /**
   * The command that a poller without a `url` runs. If the command changes, the runtime compares the entries to decide
   * whether it is still the same feed.
   */
  command?: string | readonly string[];
  /** Overrides the feed's own title. */
  title?: string;
  /** The tags that the user has given the feed. */
  folders?: string[];
  /** Overrides the input's `expect_every`, in milliseconds. */
  expectEvery?: number;
  /**
   * Input settings that are overridden for this feed. `headers` are added to the input's, and `every` is in
   * milliseconds.
   */
  overrides?: { enabled?: boolean; every?: number; headers?: Record<string, string>; auth?: Auth };
  poll(context: Context): PollResult | Promise<PollResult>;
}

/**
 * The function that `listen` calls to push statuses. It resolves once they are stored, and waits as long as the store
 * has no room. A malformed status is reported and left out.
 */
export type Emit = (statuses: Status | Status[], options?: EmitOptions) => Promise<void>;

export interface EmitOptions {
  /** For a listener that carries many feeds, such as a mailbox: `key` identifies the feed, and `title` is its name. */
  feed?: { key: string; title?: string };
  /** True if the statuses existed before the input was added, so that they count as backfill. */
  isBackfill?: boolean;
  /**
   * Set this to false if the sender can be asked to retry. `emit` then rejects, and does not wait, when the statuses
   * cannot be stored now.
   */
  retry?: boolean;
}

/** The controls for one call of `listen`. */
export interface Session {
  /** Aborts when the input is stopped, and after `listen` has failed. */
  signal: AbortSignal;
  /** Marks the input as healthy, without waiting for its first status. */
  ready(): void;
  /**
   * Records that the input is alive without adding a status. It counts for `expect_every`, and resolves once the record
   * is on disk.
   */
  heartbeat(): Promise<void>;
  /** Logs a fault that does not end the session, such as a bad message, and shows it as the last error. */
  report(message: string): void;
}

export interface Listener {
  /** The address that the listener listens on or connects to. It is shown in the input's health. */
  url?: string;
  /**
   * Starts listening. It should reject when a connection ends; the runtime then calls it again after a back-off, and no
   * sooner than the error's `retryAfter`, in milliseconds. If it returns, the runtime assumes that it is still
   * listening. It may return a function, which is called when the input stops.
   */
  listen(emit: Emit, session: Session): unknown;
}

/** With `sources`, each feed has its own state, schedule, health and context. */
export type Input = (Poller | { sources: (Poller & { url: string })[] } | Listener) & Partial<Routes>;

declare module 'fastify' {
  interface FastifyContextConfig {
    /** Marks a long poll or a stream, which counts against the limit on open watchers. */
    watcher?: boolean;
    /**
     * `own`: the route checks its own login instead of the server's token. `open`: the route needs no login, and
     * accepts any host name.
     */
    access?: 'own' | 'open';
    /**
     * Allows the read token with any HTTP method. The route must then check `request.mayWrite` before it changes
     * anything.
     */
    checksMayWrite?: boolean;
  }
  interface FastifyRequest {
    /**
     * False if the request used the read token. The server rejects HTTP methods that write for that token, but a
     * WebSocket route must check this itself.
     */
    mayWrite: boolean;
    /** The config's `server.base_path`, such as `/feeds`, or empty. */
    readonly basePath: string;
    /** Compares in constant time. Repeated failures are slowed, as they are for the server's token. */
    checkSecret(given: string, secret: string): Promise<boolean>;
  }
  interface FastifyReply {
    /** If `token` is one of the server's tokens, sets a cookie that the browser can use in its place. */
    signIn(token: string): Promise<boolean>;
    /** Clears the sign-in cookie, and revokes any copies of it. Resolves when the revocation is on disk. */
    signOut(): Promise<void>;
  }
}

export interface Routes {
  /** A Fastify plugin on the shared server. A route with `websocket: true` is a WebSocket. */
  routes(app: FastifyInstance): unknown;
  /** Called with the server's address, such as `http://127.0.0.1:5000`, once it answers. */
  onListen?(address: string): void;
}

/** The details of one message that an output is delivering. */
export interface Delivery {
  /** Stays the same on every retry, so that a receiver can detect a duplicate. */
  id: string;
  /** The timeline of each status. */
  timelines: string[];
  /** When the message's last status arrived, in milliseconds since 1970. */
  time: number;
  /** Unless the config asks for a digest, a delivery is one status. */
  isDigest: boolean;
  /**
   * If the digest has a `limit`, the number of statuses that the limit left out. The statuses are then sorted best
   * first.
   */
  omitted?: number;
  /** Aborts when the attempt has timed out, or the output is stopped. */
  signal: AbortSignal;
  /**
   * Sends a message that takes several requests. The requests are paced, and a retry resumes at the part that failed.
   * An output that keeps its own receipt, and passes only the remaining parts, must set `resume` to false.
   */
  inParts<Part>(
    parts: Part[],
    send: (part: Part, index: number) => Promise<unknown>,
    options?: { resume?: boolean },
  ): Promise<void>;
}

/** An output that the delivery engine drives. */
export interface Deliverer {
  /** Resolves once the receiver has the statuses. If it rejects, the runtime decides from the error what to do. */
  deliver(statuses: StoredStatus[], delivery: Delivery): unknown;
}

/** Optional work of an output that does not belong in `create`, because every command calls `create`. */
export interface Duties {
  /**
   * Does background work in a running router, until the signal aborts. If it rejects, it is called again after a
   * back-off.
   */
  whileRunning?(signal: AbortSignal): unknown;
  /**
   * Throws if the machine lacks something that the output needs. `busybird check` then fails, whereas a router logs the
   * error and continues.
   */
  checkMachine?(): unknown;
}

export type Output = (Deliverer | Routes | (Deliverer & Routes) | Required<Pick<Duties, 'whileRunning'>>) & Duties;

interface Kinds {
  filter: { context: FilterContext; instance: StatusOperator & Summarizing };
  input: { context: Context; instance: Input };
  output: { context: Context; instance: Output };
  storage: { context: StorageContext; instance: StatusStorage };
}

export type PluginKind = keyof Kinds;
export type InstanceOf<Kind extends PluginKind> = Kinds[Kind]['instance'];

/** A plugin as its author writes it. */
export interface Definition<Kind extends PluginKind, Given, Options> {
  /** The name that a config gives as `type`. */
  name: string;
  /** One sentence that says what the plugin does. */
  description: string;
  /** Further text for the plugin's reference page, in Markdown. */
  details?: string;
  /** A YAML example for the plugin's reference page: the component's own keys, with `type` first. */
  example?: string;
  /**
   * A JSON Schema of the plugin's options. If it declares a key that the runtime normally handles, such as `when`, the
   * plugin handles that key instead.
   */
  options?: Given;
  /** The plugin's defaults for keys that the runtime handles, such as `timeout`. */
  defaults?: Record<string, unknown>;
  /** Makes an instance. `busybird check` calls it too, so it should not start anything. */
  create(options: Options, context: Kinds[Kind]['context']): InstanceOf<Kind> | Promise<InstanceOf<Kind>>;
}

/**
 * A plugin, as returned by `defineFilter`, `defineInput`, `defineOutput` or `defineStorage` and exported by its file.
 */
export type Plugin<Kind extends PluginKind = PluginKind> = Definition<Kind, Schema, Record<string, unknown>> & {
  kind: Kind;
};

export type Define<Kind extends PluginKind> = <const Given extends Schema = { type: 'object' }>(
  definition: Definition<Kind, Given, OptionsOf<Given>>,
) => Plugin<Kind>;

function define<Kind extends PluginKind>(kind: Kind): Define<Kind> {
  return (definition: object) => ({ ...definition, kind }) as Plugin<Kind>;
}

/**
 * Defines a filter: `create` returns an RxJS operator over statuses, which is applied to each batch. Operators such as
 * `distinct`, `scan` and `throttleTime` therefore start afresh with each batch. Use `mapWithMemory` for state that must
 * last, and `inWindows` in place of `debounceTime`, `bufferTime` and `delay`.
 *
 * @example
 * export default defineFilter({
 *   name: 'shout',
 *   description: 'Writes the text in capitals.',
 *   create: () => mapStatus((status) => ({ ...status, text: status.text?.toUpperCase() })),
 * });
 */
export const defineFilter: Define<'filter'> = define('filter');

/**
 * Defines an input: `create` returns `{ poll }`, `{ sources }` or `{ listen }`, each of which may have `routes` too.
 *
 * @example
 * export default defineInput({
 *   name: 'tides',
 *   description: 'Reports high tides.',
 *   create: (_, { http }) => ({ poll: async () => toStatuses((await http.get(TIDE_TABLE)).json()) }),
 * });
 */
export const defineInput: Define<'input'> = define('input');

/**
 * Defines an output: `create` returns `{ deliver }` or `{ routes }`.
 *
 * @example
 * export default defineOutput({
 *   name: 'hello',
 *   description: 'Greets.',
 *   create: () => ({ routes: (app) => app.get('/hello', () => 'hello') }),
 * });
 */
export const defineOutput: Define<'output'> = define('output');

/** Defines a storage: `create` returns a `StatusStorage`. */
export const defineStorage: Define<'storage'> = define('storage');
