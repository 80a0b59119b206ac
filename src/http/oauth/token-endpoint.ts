import type * as OAuth from 'oauth4webapi';
import type { OAuth2Settings } from '../../network/oauth2-option.ts';
import { messageOf } from '../../status/errors.ts';
import { isRecord } from '../../status/json.ts';
import { collapseSpace } from '../../text/space.ts';
import { truncate } from '../../text/truncate.ts';
import type { HttpClient } from '../client/contract.ts';
import { HttpError, type HttpResponse } from '../client/response.ts';

/** The longest that one request to a token endpoint may take, in milliseconds. */
export const TOKEN_TIMEOUT = 30_000;
const LARGEST_ANSWER = 1_000_000;

/** The server does not take this refresh token or code, and never will. */
export class InvalidGrant extends Error {}

export interface Issued {
  accessToken: string;
  refreshToken?: string;
  /** In milliseconds, if the server tells. */
  lifetime?: number;
}

type GrantType = 'authorization_code' | 'refresh_token' | 'client_credentials';

/** Asks an OAuth 2 server for tokens, through the shared client and so by the config's proxy and `tls`. */
export class TokenEndpoint {
  constructor(
    private readonly settings: OAuth2Settings,
    private readonly http: HttpClient,
    private readonly redact: (text: string) => string,
  ) {}

  async request(grantType: GrantType, parameters: Record<string, string>): Promise<Issued> {
    const oauth = await import('oauth4webapi');
    const { token_url, client_id, client_secret } = this.settings;
    const server = { issuer: token_url, token_endpoint: token_url };
    const client = { client_id };
    // `OAuthGrant` has refused plain HTTP to any other machine.
    const options = { [oauth.customFetch]: this.#send, [oauth.allowInsecureRequests]: true };
    const ask = (authentication: OAuth.ClientAuth): Promise<Response> =>
      oauth.genericTokenEndpointRequest(server, client, authentication, grantType, parameters, options);
    // Most servers take the secret in the form. The others want it as a basic-auth password, and nothing tells which.
    const askWith = (secret: string): Promise<Response> =>
      ask(oauth.ClientSecretPost(secret)).catch((error: unknown) =>
        isClientUnknown(error) ? ask(oauth.ClientSecretBasic(secret)) : Promise.reject(error),
      );
    try {
      const response = await (client_secret ? askWith(client_secret) : ask(oauth.None()));
      const answer = await oauth.processGenericTokenEndpointResponse(server, client, response);
      if (!/^[ -~]+$/.test(answer.access_token)) throw new Error('its access token is not printable ASCII');
      const lifetime = answer.expires_in === undefined ? undefined : answer.expires_in * 1000;
      return { accessToken: answer.access_token, refreshToken: answer.refresh_token, lifetime };
    } catch (error) {
      throw this.#explain(error);
    }
  }

  readonly #send = async (
    url: string,
    { headers, body }: OAuth.CustomFetchOptions<'POST', URLSearchParams>,
  ): Promise<Response> => {
    const { 'user-agent': _, ...own } = headers;
    const request = { headers: own, body: String(body), timeout: TOKEN_TIMEOUT, maxSize: LARGEST_ANSWER };
    const response = await this.http.send(url, request);
    const answer = fieldsOf(response);
    // GitHub refuses with a 200.
    if (answer.error && !answer.access_token) throw new HttpError(response, 0);
    // The library would reject the whole answer, rotated token and all, over an ID token or a null that is of no use here.
    const { access_token, refresh_token, expires_in } = answer;
    const seconds = Number.parseFloat(String(expires_in));
    return Response.json({
      access_token,
      token_type: 'bearer',
      refresh_token: refresh_token || undefined,
      expires_in: seconds >= 0 ? seconds : undefined,
    });
  };

  /** The error has no `cause`, as that would hold the answer, and a poll would take its status for the feed's own. */
  #explain(error: unknown): Error {
    const { error: code, error_description: description } = error instanceof HttpError ? fieldsOf(error.response) : {};
    const said = typeof code === 'string' ? [code, description].filter(Boolean).join(': ') : messageOf(error);
    const { host } = new URL(this.settings.token_url);
    const message = `${host} gives no OAuth token (${truncate(collapseSpace(this.redact(said)), 300)})`;
    return code === 'invalid_grant' ? new InvalidGrant(message) : new Error(message);
  }
}

function isClientUnknown(error: unknown): boolean {
  if (!(error instanceof HttpError)) return false;
  const { error: code } = fieldsOf(error.response);
  return code === 'invalid_client' || (error.status === 401 && code !== 'invalid_grant');
}

/** An answer that is no JSON has no fields. The parser's own error would quote it, and it may hold a token. */
function fieldsOf(response: HttpResponse): Record<string, unknown> {
  try {
    const body = response.json();
    return isRecord(body) ? body : {};
  } catch {
    return {};
  }
}
