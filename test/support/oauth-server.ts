import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import Provider from 'oidc-provider';
import { onTestFinished } from 'vitest';
import { spawnCommand, until } from './command.ts';

export const CLIENT_SECRET = 'a secret: with+odd&signs';

/** A real oidc-provider on loopback. It rotates refresh tokens, and ends a login whose token is used twice. */
export async function startOAuthServer() {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const machine = { grant_types: ['client_credentials'], response_types: [], redirect_uris: [] };
  const provider = new Provider(url, {
    clients: [
      {
        client_id: 'app',
        application_type: 'native',
        token_endpoint_auth_method: 'none',
        grant_types: ['authorization_code', 'refresh_token'],
        redirect_uris: ['http://127.0.0.1/', 'https://app.example/done'],
      },
      { client_id: 'machine', client_secret: CLIENT_SECRET, ...machine },
      { client_id: 'mail', client_secret: 'mail', ...machine },
    ],
    features: { clientCredentials: { enabled: true }, introspection: { enabled: true, allowedPolicy: () => true } },
    rotateRefreshToken: true,
    ttl: { AccessToken: 3600, ClientCredentials: 3600 },
  });
  const issued: { type: string; access_token: string; refresh_token?: string }[] = [];
  const hooks = { beforeToken: async () => {} };
  provider.use(async (context, next) => {
    if (context.path === '/token') await hooks.beforeToken();
    await next();
    if (context.path === '/token' && context.status === 200)
      issued.push({ type: context.oidc.params.grant_type, ...context.body });
  });
  server.on('request', provider.callback());

  /** Logs in and consents as a browser would, and gives the address that it is sent back to. */
  async function visit(address: string, login = 'reader') {
    const cookies = new Map<string, string>();
    let [next, body]: [string, URLSearchParams?] = [address];
    while (next.startsWith(url)) {
      const headers = { cookie: [...cookies.values()].join('; ') };
      const response = await fetch(next, { method: body ? 'POST' : 'GET', body, headers, redirect: 'manual' });
      for (const cookie of response.headers.getSetCookie()) cookies.set(cookie.split('=')[0], cookie.split(';')[0]);
      const [page, location] = [await response.text(), response.headers.get('location')];
      const prompt = /name="prompt" value="(\w+)"/.exec(page)?.[1];
      if (!location && !prompt) throw new Error(page);
      [next, body] = location
        ? [new URL(location, url).href]
        : [next, new URLSearchParams({ prompt, login, password: 'x' })];
    }
    return next;
  }

  async function beginLogin(folder: string, ...args: string[]) {
    const command = spawnCommand(folder, ['login', ...args]);
    const address = () => /^http\S+$/m.exec(command.output.stdout)?.[0];
    await until(() => address() || command.child.exitCode !== null);
    if (!address()) throw new Error((await command.exited).stderr);
    return { ...command, address: address() as string };
  }

  const find = async (token = '') => (await provider.AccessToken.find(token)) ?? provider.ClientCredentials.find(token);
  const token_url = `${url}/token`;
  return {
    issued,
    hooks,
    visit,
    beginLogin,
    app: { token_url, authorize_url: `${url}/auth`, client_id: 'app', scope: 'openid offline_access' },
    machine: { token_url, client_id: 'machine', client_secret: CLIENT_SECRET },
    introspection: `${url.replace('//', '//mail:mail@')}/token/introspection`,
    types: () => issued.map(({ type }) => type),
    /** Whose token it is, if it is valid. */
    ownerOf: (token?: string) =>
      find(token?.replace('Bearer ', '')).then((found) => found?.accountId ?? found?.clientId),
    revokeAccess: async () => (await find(issued.at(-1)?.access_token)).destroy(),
    revokeRefresh: async () => (await provider.RefreshToken.find(issued.at(-1)?.refresh_token)).destroy(),
    async logIn(folder: string, name: string, user?: string) {
      const { address, exited } = await beginLogin(folder, name);
      await fetch(await visit(address, user));
      return exited;
    },
  };
}
