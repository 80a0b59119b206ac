import { TestClock } from 'busybird/testing';
import { expect, onTestFinished, test } from 'vitest';
import { WebSocketServer } from 'ws';
import { until } from '../../support/command.ts';
import { startOAuthServer } from '../../support/oauth-server.ts';
import { startRouter } from '../../support/router.ts';
import { rss, startSite } from '../../support/site.ts';

const configOf = (inputs) => ({ timelines: { home: {} }, inputs });
const feed = (url, oauth2) => ({ type: 'rss', url, auth: { oauth2 }, every: '1000d', to: 'home' });
const json = (response, status, body) => void response.writeHead(status).end(JSON.stringify(body));

test('many feeds share one token of client credentials, which is renewed shortly before it expires', async () => {
  const [server, clock] = [await startOAuthServer(), new TestClock()];
  const site = await startSite(async ({ headers, url }) =>
    rss([`${url} ${await server.ownerOf(headers.authorization)}`]),
  );
  const urls = [1, 2, 3, 4].map((number) => `${site.url}/${number}`);
  const router = await startRouter(configOf({ news: { ...feed(undefined, server.machine), urls } }), { clock });
  const poll = () => router.runtime.router.poll('news');
  await poll();
  expect((await router.texts()).sort()).toEqual(['/1 machine', '/2 machine', '/3 machine', '/4 machine']);
  await clock.advance(58 * 60_000);
  await poll();
  expect(server.issued).toHaveLength(1);
  await clock.advance(90_000);
  await poll();
  expect(server.issued).toHaveLength(2);
});

test('a token stays in its origin, and a site that refuses every token causes one renewal', async () => {
  const server = await startOAuthServer();
  const elsewhere = await startSite(() => rss(['moved']));
  const site = await startSite(({ url }, response) => {
    response.writeHead(url === '/moved' ? 302 : 401, { location: elsewhere.url }).end();
  });
  const { runtime } = await startRouter(
    configOf({ moved: feed(`${site.url}/moved`, server.machine), shut: feed(site.url, server.machine) }),
  );
  await runtime.router.poll('moved');
  for (const _ of [1, 2, 3]) expect((await runtime.router.poll('shut'))[0].error).toContain('401');
  expect(server.issued).toHaveLength(2);
  expect(elsewhere.requests[0].headers.authorization).toBeUndefined();
});

test('inputs that name one refresh token share its successors, from a server with odd answers that wants basic auth', async () => {
  const [clock, used] = [new TestClock(), []];
  const tokens = await startSite(({ headers, body }, response) => {
    if (!headers.authorization) return json(response, 401, { error: 'invalid_client' });
    const count = used.push(new URLSearchParams(body).get('refresh_token'));
    const rotated = count === 1 ? 'second' : null;
    json(response, 200, { access_token: `access-${count}`, expires_in: '600', refresh_token: rotated, id_token: 'x' });
  });
  const site = await startSite(() => rss(['one']));
  const oauth2 = { token_url: tokens.url, client_id: 'app', client_secret: 'hidden', refresh_token: 'first' };
  const { runtime } = await startRouter(
    configOf({ a: feed(`${site.url}/a`, oauth2), b: feed(`${site.url}/b`, { ...oauth2, scope: 'more' }) }),
    { clock },
  );
  for (const _ of [1, 2, 3]) {
    await Promise.all(['a', 'b'].map((name) => runtime.router.poll(name)));
    await clock.advance(600_000);
  }
  expect(used).toEqual(['first', 'second', 'second']);
  expect(site.requests.at(-1).headers.authorization).toBe('Bearer access-3');
});

test('a rotated token that the server quotes in an error is hidden', async () => {
  const tokens = await startSite(({ body }, response) =>
    body.includes('first')
      ? json(response, 200, { access_token: 'access', refresh_token: 'rotated-token' })
      : json(response, 400, { error: 'invalid_grant', error_description: 'rotated-token is revoked' }),
  );
  const site = await startSite((_, response) => json(response, 401, {}));
  const oauth2 = { token_url: tokens.url, client_id: 'app', refresh_token: 'first' };
  const { runtime, logs } = await startRouter(configOf({ news: feed(site.url, oauth2) }));
  expect((await runtime.router.poll('news'))[0].error).toMatch(/\[secret\] is revoked\); log in again/);
  await runtime.router.poll('news');
  expect(tokens.requests).toHaveLength(2);
  expect(logs.join()).not.toContain('rotated-token');
});

test('a router that is stopped during a refresh keeps the rotated token', async () => {
  const waiting = [];
  const tokens = await startSite((_, response) => void waiting.push(response));
  const site = await startSite(() => rss(['one']));
  const config = configOf({
    news: feed(site.url, { token_url: tokens.url, client_id: 'app', refresh_token: 'first' }),
  });
  const router = await startRouter(config);
  const response = await until(() => waiting[0]);
  const stopped = router.stop();
  json(response, 200, { access_token: 'access', refresh_token: 'second' });
  await stopped;
  await (await startRouter(config, { folder: router.folder })).runtime.router.poll('news');
  expect(site.requests.at(-1).headers.authorization).toBe('Bearer access');
  expect(tokens.requests).toHaveLength(1);
});

test('a WebSocket sends the token with its handshake, and renews one that is refused', async () => {
  const [server, site] = [await startOAuthServer(), await startSite(() => '')];
  const verifyClient = ({ req }) => req.headers.authorization === `Bearer ${server.issued[1]?.access_token}`;
  const sockets = new WebSocketServer({ server: site.server, verifyClient });
  sockets.on('connection', (socket) => socket.send('{"text":"hello"}'));
  onTestFinished(() => sockets.close());
  const input = {
    type: 'websocket',
    url: site.url.replace('http', 'ws'),
    auth: { oauth2: server.machine },
    to: 'home',
  };
  const router = await startRouter(configOf({ live: input }));
  await until(async () => (await router.texts()).includes('hello'));
  expect(router.logs.filter((line) => line.startsWith('warn'))).toEqual([]);
});

const CLIENT = { token_url: 'https://login.example/token', client_id: 'app' };

test.each([
  [{ oauth2: CLIENT }, 'needs "authorize_url", "refresh_token", or a "client_secret"'],
  [{ oauth2: { ...CLIENT, token_url: 'http://login.example/' } }, 'must start with https://'],
  [{ oauth2: CLIENT, bearer: 'token' }, 'cannot have both "bearer" and "oauth2"'],
  [{ oauth2: { client_id: 'app' } }, 'token_url'],
])('the config refuses %j', async (auth, message) => {
  await expect(startRouter(configOf({ news: { ...feed('http://127.0.0.1:1/'), auth } }))).rejects.toThrow(message);
});
