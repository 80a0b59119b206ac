import type { OAuth2Settings } from '../../network/oauth2-option.ts';
import { isLoopback } from '../../system/address.ts';
import type { Clock } from '../../system/clock.ts';
import { digest } from '../../system/digest.ts';
import type { Secrets } from '../../system/secrets.ts';
import type { TokenSource } from '../client/auth.ts';
import type { HttpClient } from '../client/contract.ts';
import { InvalidGrant, type Issued, TokenEndpoint } from './token-endpoint.ts';
import type { OAuthTokens, TokenStore } from './token-store.ts';

const MINUTE = 60_000;
const ASSUMED_LIFETIME = 60 * MINUTE;
/** How long to wait after a renewal that did not help. Otherwise each status of a batch would cause another renewal. */
const REST = MINUTE;

export interface GrantDeps {
  store: TokenStore;
  http: HttpClient;
  clock: Clock;
  secrets: Secrets;
}

/** The component that owns a set of tokens. */
export interface Holder {
  /** The name that `busybird login` takes. */
  name: string;
  /**
   * A stable key that separates this login from others at the same server: a user name, or the id of a component or
   * feed.
   */
  account: string;
}

/** One `auth.oauth2` of the config: the right to get access tokens from a server. */
export class OAuthGrant implements TokenSource {
  /** Where the store has its tokens. Grants with the same key share them. */
  readonly key: string;
  readonly #endpoint: TokenEndpoint;
  /** An access token that was refused although it was new. */
  #futile: { token: string; until: number } | undefined;
  /** A refresh token that the server has called invalid. */
  #spent: { token: string; until: number; error: Error } | undefined;

  /** Throws if the settings cannot work. */
  constructor(
    readonly settings: OAuth2Settings,
    private readonly holder: Holder,
    private readonly deps: GrantDeps,
  ) {
    check(settings);
    this.key = keyOf(settings, holder);
    this.#endpoint = new TokenEndpoint(settings, deps.http, deps.secrets.redact);
  }

  async use<T>(work: (token: string) => Promise<T>, isRefusal: (error: unknown) => boolean): Promise<T> {
    const { clock } = this.deps;
    const token = await this.accessToken();
    try {
      return await work(token);
    } catch (error) {
      if (!isRefusal(error) || (this.#futile?.token === token && clock.now() < this.#futile.until)) throw error;
    }
    const renewed = await this.accessToken(token);
    return work(renewed).catch((error: unknown) => {
      if (isRefusal(error)) this.#futile = { token: renewed, until: clock.now() + REST };
      throw error;
    });
  }

  /** The current access token, which is renewed first if its time is up or it is the `refused` one. */
  async accessToken(refused?: string): Promise<string> {
    const now = this.deps.clock.now();
    const isGood = ({ accessToken, obtainedAt, renewAt = Infinity }: OAuthTokens): boolean =>
      // A token from the future means that the clock was set back, so its times tell nothing.
      accessToken !== refused && now < renewAt && (obtainedAt < now + MINUTE || renewAt === Infinity);
    const tokens = await this.deps.store.obtain(this.key, isGood, (old) => this.#renew(old));
    this.#hide(tokens);
    return tokens.accessToken;
  }

  /** Exchanges the code of a login for tokens, and stores them. Tells whether they can be renewed. */
  async redeem(parameters: { code: string; code_verifier: string; redirect_uri: string }): Promise<boolean> {
    const tokens = this.#tokensOf(await this.#endpoint.request('authorization_code', parameters));
    await this.deps.store.replace(this.key, tokens);
    return tokens.refreshToken !== undefined;
  }

  async #renew(old: OAuthTokens | undefined): Promise<OAuthTokens> {
    const { scope, authorize_url, refresh_token } = this.settings;
    if (old) this.#hide(old);
    if (!authorize_url && !refresh_token)
      return this.#tokensOf(await this.#endpoint.request('client_credentials', scope ? { scope } : {}));
    const refreshToken = old?.refreshToken ?? refresh_token;
    if (!refreshToken) throw new Error(`${old ? 'its login has ended' : 'it has no login yet'}; ${this.#advice}`);
    return this.#tokensOf(await this.#refresh(refreshToken), refreshToken);
  }

  async #refresh(token: string): Promise<Issued> {
    const { clock } = this.deps;
    if (this.#spent?.token === token && clock.now() < this.#spent.until) throw this.#spent.error;
    return this.#endpoint.request('refresh_token', { refresh_token: token }).catch((cause: unknown) => {
      if (!(cause instanceof InvalidGrant)) throw cause;
      const error = new Error(`${cause.message}; log in again: ${this.#advice}`);
      this.#spent = { token, until: clock.now() + REST, error };
      throw error;
    });
  }

  /** A server that does not rotate refresh tokens leaves the `previous` one valid. */
  #tokensOf({ accessToken, refreshToken, lifetime }: Issued, previous?: string): OAuthTokens {
    const obtainedAt = this.deps.clock.now();
    const tokens: OAuthTokens = { accessToken, refreshToken: refreshToken ?? previous, obtainedAt };
    const isRenewable = tokens.refreshToken !== undefined || !this.settings.authorize_url;
    const span = lifetime ?? ASSUMED_LIFETIME;
    return isRenewable ? { ...tokens, renewAt: obtainedAt + span - Math.min(MINUTE, span / 10) } : tokens;
  }

  #hide({ accessToken, refreshToken }: OAuthTokens): void {
    this.deps.secrets.addRotating(`${this.key} access`, accessToken);
    if (refreshToken) this.deps.secrets.addRotating(`${this.key} refresh`, refreshToken);
  }

  get #advice(): string {
    const { name } = this.holder;
    const command = `run "busybird login ${/^[\w.-]+$/.test(name) ? name : `'${name.replaceAll("'", "'\\''")}'`}"`;
    return this.settings.authorize_url ? command : `give a new "refresh_token", or add "authorize_url" and ${command}`;
  }
}

function check(settings: OAuth2Settings): void {
  for (const option of ['token_url', 'authorize_url'] as const) {
    const url = URL.parse(settings[option] ?? '');
    if (url && url.protocol !== 'https:' && !isLoopback(url.hostname.replace(/^\[|\]$/g, '')))
      throw new Error(`"auth.oauth2.${option}" must start with https://, unless the server is on this machine`);
  }
  if (!settings.authorize_url && !settings.refresh_token && !settings.client_secret)
    throw new Error(
      '"auth.oauth2" needs "authorize_url", "refresh_token", or a "client_secret" for client credentials',
    );
}

/**
 * A refresh token in the config starts one chain of tokens, however many components name it. A login belongs to its
 * holder, as two holders may be two accounts with the same settings.
 */
function keyOf(settings: OAuth2Settings, { account }: Holder): string {
  const { token_url, client_id, client_secret, scope = '', refresh_token, authorize_url } = settings;
  const scopes = scope.split(/\s+/).filter(Boolean).sort();
  const source = refresh_token || [scopes, authorize_url ? { account } : { client_secret }];
  return `oauth/${digest(JSON.stringify([token_url, client_id, source]))}`;
}
