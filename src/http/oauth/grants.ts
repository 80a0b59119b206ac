import type { OAuth2Settings } from '../../network/oauth2-option.ts';
import { sharedController } from '../../system/signals.ts';
import { type Binding, Client } from '../client/client.ts';
import type { Transport } from '../client/transport.ts';
import { type GrantDeps, type Holder, OAuthGrant } from './grant.ts';

/** Makes the OAuth grants of a config's components, and finds them again for `busybird login`. */
export class Grants {
  readonly #byName = new Map<string, Map<string, OAuthGrant>>();
  /** Never aborts. A refresh that was cut off might have rotated the token, and the new one would be lost. */
  readonly #signal = sharedController().signal;

  constructor(
    private readonly transport: Transport,
    private readonly deps: Omit<GrantDeps, 'http'>,
  ) {}

  /** The names of the components that have a grant. */
  get names(): string[] {
    return [...this.#byName.keys()];
  }

  named(name: string): OAuthGrant[] {
    return [...(this.#byName.get(name)?.values() ?? [])];
  }

  create(settings: OAuth2Settings, holder: Holder, { state, clock, tls }: Binding): OAuthGrant {
    const http = new Client(this.transport, { state, clock, tls, signal: this.#signal });
    const grant = new OAuthGrant(settings, holder, { ...this.deps, http });
    this.#byName.set(
      holder.name,
      (this.#byName.get(holder.name) ?? new Map<string, OAuthGrant>()).set(grant.key, grant),
    );
    return grant;
  }
}
