/** The schema of `auth.oauth2`. */
export const OAUTH2_OPTION = {
  type: 'object',
  description: 'An OAuth 2 client. With neither `authorize_url` nor `refresh_token`, it uses client credentials.',
  properties: {
    token_url: { type: 'string', format: 'url' },
    client_id: { type: 'string', minLength: 1 },
    client_secret: { type: 'string', secret: true },
    scope: { type: 'string' },
    refresh_token: { type: 'string', secret: true },
    authorize_url: { type: 'string', format: 'url' },
  },
  required: ['token_url', 'client_id'],
  additionalProperties: false,
} as const;

export interface OAuth2Settings {
  token_url: string;
  client_id: string;
  client_secret?: string;
  scope?: string;
  refresh_token?: string;
  authorize_url?: string;
}
