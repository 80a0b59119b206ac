import { OAUTH2_OPTION, type OAuth2Settings } from '../../network/oauth2-option.ts';

/** The schema of an option that holds the credentials for HTTP requests. Give its value to `http.withAuth`. */
export const HTTP_AUTH_OPTION = {
  type: 'object',
  description: 'A `username` and `password`, a `bearer` token, or `oauth2`.',
  properties: {
    username: { type: 'string' },
    password: { type: 'string', secret: true },
    bearer: { type: 'string', format: 'header', secret: true },
    oauth2: OAUTH2_OPTION,
  },
  additionalProperties: false,
  allOf: [
    { not: { required: ['username', 'bearer'] } },
    { not: { required: ['password', 'oauth2'] } },
    { not: { required: ['bearer', 'oauth2'] } },
  ],
  dependencies: { password: ['username'] },
} as const;

export interface Auth {
  username?: string;
  password?: string;
  bearer?: string;
  oauth2?: OAuth2Settings;
}

/** Where the access tokens of one `auth.oauth2` come from. */
export interface TokenSource {
  /** Calls `work` with an access token, and once more with a new one if it fails with an error that `isRefusal` knows. */
  use<T>(work: (token: string) => Promise<T>, isRefusal: (error: unknown) => boolean): Promise<T>;
}

/** The header for credentials that never change. OAuth 2 has none, as each of its requests takes the current token. */
export function fixedHeaderOf({ username, password = '', bearer, oauth2 }: Auth = {}): Record<string, string> {
  if (bearer) return bearerAuth(bearer);
  return username === undefined || oauth2 ? {} : basicAuth(username, password);
}

export function basicAuth(username: string, password: string): Record<string, string> {
  return { authorization: `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}` };
}

export function bearerAuth(token: string): Record<string, string> {
  return { authorization: `Bearer ${token}` };
}
