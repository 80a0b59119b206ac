/// <reference types="@fastify/websocket" preserve="true" />
import type { FastifyInstance } from 'fastify';
import type { FeedDocument } from '../feed/document.ts';
import type { StatusOperator, Summarizing } from '../flow/filter.ts';
import type { Auth } from '../http/client/auth.ts';
import type { HttpClient } from '../http/client/client.ts';
import type { Status, StoredStatus } from '../status/status.ts';
import type { StatusStorage } from '../storage/contract.ts';
import type { State } from '../storage/state.ts';
import type { Clock } from '../system/clock.ts';
import type { Logger } from '../system/log.ts';
import type { Main } from '../timeline/main.ts';
import type { OptionsOf, Schema } from './options.ts';
import type { Router } from './router.ts';

/** What the runtime lends to one component. */
export interface Context {
  /** The component's name in the config. */
  name: string;
  /** The config file's folder. */
  folder: string;
  log: Logger;
  /** Aborts when the component is stopped or replaced. */
  signal: AbortSignal;
  /** Durable, and this component's own. What a poll writes is saved only once its statuses are stored. */
  state: State;
  http: HttpClient;
  main: Main;
  router: Router;
  clock: Clock;
  /** An address without its login, its query and the secrets in its path: what relative links are resolved against. */
  baseOf(url: string): string;
}

export interface FilterContext extends Context {
  /** True in `busybird preview`, where a filter that is slow or costs money should try a few statuses only. */
  isPreview: boolean;
  /** The filters of one of the config's `chains`, as one operator. The option that names it has `format: 'chain'`. */
  chain(name: string): Promise<StatusOperator>;
  /** Like `http`, but its `get` also sends the `headers` and `auth` of the status's feed, to that feed's origin only. */
  httpFor(status: Status): HttpClient;
  /** The store, for reading only. In `preview` and `refilter` it is the real one, while that of `main` starts empty. */
  history: StatusStorage;
  /** The timeline that has this rule, or those that its input sends to. It cannot be called until `create` has returned. */
  timelines(): string[];
}

export type StorageContext = Pick<Context, 'folder' | 'log' | 'clock'>;

/** What a poll gives: all that the feed lists now, or nothing if it is unchanged. The runtime picks out the new. */
export type PollResult = Status[] | Listing | FeedDocument | undefined;

export interface Listing {
  statuses: Status[];
  /** The feed's own title, and the site that it belongs to. */
  title?: string;
  siteUrl?: string;
  ttl?: number;
  /** The statuses are stored but the poll's state and validators are not, so that it is asked again. */
  partial?: boolean;
  /** Entries are missing, as with `partial`, but the poll's state is saved. The plugin must fetch the rest itself. */
  unfinished?: boolean;
}

/** An input, or one feed of an input, that the runtime polls. */
export interface Poller {
  /** Where it polls. Its health shows this, and credentials go to this origin only. */
  url?: string;
  /**
   * What the poller sends to `url`, such as a request's body, if that makes it a different feed. Only a digest of it is
   * kept.
   */
  query?: string;
  /**
   * The command that a poller without a `url` runs. If it changes, the entries show whether it is still the same feed.
   */
  command?: string | readonly string[];
  /** In place of the feed's own title. */
  title?: string;
  /** The tags that the user has given the feed. */
  folders?: string[];
  /** In place of the input's `expect_every`, in milliseconds. */
  expectEvery?: number;
  /** The keys of the input that this feed has for itself. Its `headers` join the input's, and `every` is in milliseconds. */
  overrides?: { enabled?: boolean; every?: number; headers?: Record<string, string>; auth?: Auth };
  poll(context: Context): PollResult | Promise<PollResult>;
}

/**
 * What `listen` pushes statuses with. It resolves once they are stored, however long there is no room. A malformed one is
 * reported and left out.
 */
export type Emit = (statuses: Status | Status[], options?: EmitOptions) => Promise<void>;

export interface EmitOptions {
  /** For a listener that carries many feeds, as a mailbox does: `key` tells them apart, and `title` names this one. */
  feed?: { key: string; title?: string };
  /** True if the statuses existed before the input was added, so that they count as backfill. */
  isBackfill?: boolean;
  /** False if the sender can be asked to try again. `emit` then rejects when the statuses cannot be stored now. */
  retry?: boolean;
}

/** One call of `listen`. */
export interface Session {
  /** Aborts when the input is stopped, and after `listen` has failed. */
  signal: AbortSignal;
  /** Shows the input as healthy before its first status has come. */
  ready(): void;
  /** A sign of life that makes no status. It counts for `expect_every`, and resolves once that is on disk. */
  heartbeat(): Promise<void>;
  /** Logs a fault that does not end the session, such as a bad message, and shows it as the last error. */
  report(message: string): void;
}

export interface Listener {
  /** Where it listens or connects, for its health. */
  url?: string;
  /**
   * If this rejects, as it should when a connection ends, it is called again after a back-off, and no sooner than
   * the error's `retryAfter`, in milliseconds.
   * If it returns, it is taken to be listening still; a function that it returns is called when the input stops.
   */
  listen(emit: Emit, session: Session): unknown;
}

/** With `sources`, each feed has its own state, schedule, health and context. */
export type Input = (Poller | { sources: (Poller & { url: string })[] } | Listener) & Partial<Routes>;

declare module 'fastify' {
  interface FastifyContextConfig {
    /** Marks a long poll or a stream, which counts against the limit on open watchers. */
    watcher?: boolean;
    /** `own`: the route has its own login, in place of the server's token. `open`: anyone may ask, by any host name. */
    access?: 'own' | 'open';
    /** Lets the read token in by any method. The route must then look at `request.mayWrite` before it changes anything. */
    checksMayWrite?: boolean;
  }
  interface FastifyRequest {
    /**
     * False with the read token. The server refuses that token's writing methods, but a WebSocket route must check this
     * itself.
     */
    mayWrite: boolean;
    /** The config's `server.base_path`, such as `/feeds`, or empty. */
    readonly basePath: string;
    /** Compares in constant time. Repeated failures are slowed, as they are for the server's token. */
    checkSecret(given: string, secret: string): Promise<boolean>;
  }
  interface FastifyReply {
    /** If this is one of the server's tokens, gives the browser a cookie that stands for it. */
    signIn(token: string): Promise<boolean>;
    /** Takes that cookie away, and has any copy of it refused. Resolves when that is on disk. */
    signOut(): Promise<void>;
  }
}

export interface Routes {
  /** A Fastify plugin on the shared server. A route with `websocket: true` is a WebSocket. */
  routes(app: FastifyInstance): unknown;
  /** Called with the server's address, such as `http://127.0.0.1:5000`, once it answers. */
  onListen?(address: string): void;
}

/** One message on its way out. */
export interface Delivery {
  /** The same on every retry, so that a receiver can tell a repeat. */
  id: string;
  /** The timeline of each status. */
  timelines: string[];
  /** When its last status arrived, in milliseconds since 1970. */
  time: number;
  /** Unless the config asks for a digest, a delivery is one status. */
  isDigest: boolean;
  /** Set if the digest has a `limit`: how many statuses that left out. The statuses then come best first. */
  omitted?: number;
  /** Aborts when the attempt has timed out, or the output is stopped. */
  signal: AbortSignal;
  /**
   * Sends a message that takes several requests. They are paced, and a retry goes on from the one that failed. An output
   * that keeps its own receipt, and passes only the parts that are left, turns `resume` off.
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
  /** Work for a running router, until the signal aborts. If it rejects, it is called again after a back-off. */
  whileRunning?(signal: AbortSignal): unknown;
  /** Throws if the machine lacks something. `busybird check` then fails, and a router logs it and goes on. */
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
  /** What a config gives as `type`. */
  name: string;
  /** One sentence. */
  description: string;
  /** More for its reference page, in Markdown. */
  details?: string;
  /** YAML for its reference page: the component's own keys, `type` first. */
  example?: string;
  /** A JSON Schema of its options. If it names a key that the runtime would handle, such as `when`, that key is its own. */
  options?: Given;
  /** Its own defaults for the keys that the runtime handles, such as `timeout`. */
  defaults?: Record<string, unknown>;
  /** Makes an instance. `busybird check` calls it too, so it should not start anything. */
  create(options: Options, context: Kinds[Kind]['context']): InstanceOf<Kind> | Promise<InstanceOf<Kind>>;
}

/** What `defineFilter` and its kin return, and a plugin file exports. */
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
 * Defines a filter: `create` returns an RxJS operator over statuses, which is applied to each batch.
 * So `distinct`, `scan` and `throttleTime` start afresh with each; `mapWithMemory` is for what has to last, and
 * `inWindows` does the work of `debounceTime`, `bufferTime` and `delay`.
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
