import { type Binding, Client } from '../../http/client/client.ts';
import type { Transport } from '../../http/client/transport.ts';
import type { Grants } from '../../http/oauth/grants.ts';
import type { Context } from '../../plugin/contract.ts';
import type { Router } from '../../plugin/router.ts';
import type { StatusStorage } from '../../storage/contract.ts';
import { StateSpace } from '../../storage/state.ts';
import type { Clock } from '../../system/clock.ts';
import { type Logger, logFor } from '../../system/log.ts';
import { baseOf } from '../../system/secrets.ts';
import type { Main } from '../../timeline/main.ts';

interface ContextDeps {
  folder: string;
  storage: StatusStorage;
  main: Main;
  clock: Clock;
  log: Logger;
  redact: (text: string) => string;
  transport: Transport;
  grants: Grants;
  router: Router;
}

/** A context as the runtime sees it. */
export interface OwnContext extends Context {
  state: StateSpace;
  http: Client;
}

export interface ContextOptions {
  name: string;
  /** What its log lines start with. */
  label: string;
  /**
   * The account whose OAuth login the plugin uses, unless its `auth` has a user name. It should survive a change of
   * `name`.
   */
  account?: string;
  /** The name of the plugin's state space, or its key prefix. */
  space: string | { readonly prefix: string };
  signal: AbortSignal;
  http?: Partial<Binding>;
}

/** Makes the `context` that each plugin is given. */
export class Contexts {
  constructor(private readonly deps: ContextDeps) {}

  /** `storage` is where the plugin's state is kept. */
  create(
    { name, label, account = label, space, signal, http }: ContextOptions,
    storage = this.deps.storage,
  ): OwnContext {
    const { folder, clock, log, redact, main, router, transport, grants } = this.deps;
    const state = new StateSpace(storage, clock, space);
    const tokensFor: Binding['tokensFor'] = (settings, binding) =>
      grants.create(settings, { name, account: binding.auth?.username ?? account }, binding);
    const client = new Client(transport, { state, clock, signal, folder, tokensFor, ...http });
    return {
      name,
      folder,
      log: logFor(label, log),
      signal,
      state,
      http: client,
      main,
      router,
      clock,
      baseOf: (url) => baseOf(redact(url)) ?? url,
    };
  }
}

/** The zone in which cron lines and quiet hours are read. */
export function zoneOf(main: Main): string {
  return String(main.getConfig('time_zone') ?? 'local');
}
