import { printable } from '../../text/printable.ts';
import type { OAuthGrant } from './grant.ts';

/** One login in a browser: the authorization code flow, with PKCE. */
export interface Authorization {
  /** Where the user logs in. */
  address: string;
  /** Whether a redirect with this query answers this login, and not an earlier or a forged one. */
  isAnsweredBy(query: URLSearchParams): boolean;
  /** Gets and stores the tokens. Tells whether they can be renewed. */
  finish(query: URLSearchParams): Promise<boolean>;
}

export async function beginAuthorization(
  grant: OAuthGrant,
  page: string,
  redirect_uri: string,
): Promise<Authorization> {
  const oauth = await import('oauth4webapi');
  const { client_id, scope = '' } = grant.settings;
  const [state, code_verifier] = [oauth.generateRandomState(), oauth.generateRandomCodeVerifier()];
  const address = new URL(page);
  // OpenID Connect Core, 11: without this prompt a server ignores `offline_access`, and gives no refresh token.
  const needsConsent = scope.split(/\s+/).includes('offline_access') && !address.searchParams.has('prompt');
  const parameters = {
    response_type: 'code',
    client_id,
    redirect_uri,
    ...(scope && { scope }),
    ...(needsConsent && { prompt: 'consent' }),
    state,
    code_challenge: await oauth.calculatePKCECodeChallenge(code_verifier),
    code_challenge_method: 'S256',
  };
  for (const [name, value] of Object.entries(parameters)) address.searchParams.set(name, value);
  return {
    address: address.href,
    isAnsweredBy: (query) => query.get('state') === state,
    async finish(query) {
      const code = query.get('code');
      if (code) return grant.redeem({ code, code_verifier, redirect_uri });
      const said = [query.get('error') ?? 'it sent no code', query.get('error_description')].filter(Boolean);
      throw new Error(`${address.host} refuses the login: ${printable(said.join(': '))}`);
    },
  };
}
