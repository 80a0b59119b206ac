import { constants, createSecureServer } from 'node:http2';
import { createServer } from 'node:https';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { MemoryStorage, tlsOptionsOf } from 'busybird';
import { TestClock } from 'busybird/testing';
import { describe, expect, onTestFinished, test } from 'vitest';
import { WebSocketServer } from 'ws';
import { Client } from '../../src/http/client/client.ts';
import { Transport } from '../../src/http/client/transport.ts';
import { StateSpace } from '../../src/storage/state.ts';
import { certificateFiles } from '../support/certificate.ts';
import { until } from '../support/command.ts';
import { folderWith } from '../support/folder.ts';
import { listen, setProxyVariables, startSocksProxy, startTunnelProxy } from '../support/proxy.ts';
import { startRouter } from '../support/router.ts';
import { rss, startSite } from '../support/site.ts';

const files = { ...(await certificateFiles('home')), ...(await certificateFiles('me')) };
const identity = { cert: files['home.crt'], key: files['home.key'] };
const mutual = { ...identity, ca: files['me.crt'], requestCert: true };
const TRUST = { ca: 'home.crt' };
const MUTUAL = { ...TRUST, cert: 'me.crt', key: 'me.key' };

/** Makes clients that share one transport. */
function setUp(env = {}) {
  setProxyVariables(env);
  const [clock, folder] = [new TestClock(), folderWith(files)];
  const transport = new Transport({ max_requests: 8, max_requests_per_host: 8 });
  onTestFinished(() => transport.close());
  const binding = {
    clock,
    state: new StateSpace(new MemoryStorage(), clock, 'test'),
    signal: new AbortController().signal,
  };
  return (tls = {}) => {
    const settings = Object.entries(tls).map(([key, value]) => [key, key === 'verify' ? value : join(folder, value)]);
    return new Client(transport, { ...binding, tls: tlsOptionsOf(Object.fromEntries(settings)) });
  };
}

const secure = async (server) => `https://${await listen(server)}`;
const echo = async (request, response) => response.end(`${request.httpVersion} ${await text(request)}`.trim());

describe('HTTP/2', () => {
  test.each([
    ['refuses the handshake', () => createSecureServer(identity, echo)],
    [
      'answers 505',
      () =>
        createSecureServer({ ...identity, allowHTTP1: true }, (request, response) =>
          request.httpVersion === '2.0' ? echo(request, response) : response.writeHead(505).end(),
        ),
    ],
  ])('is used where HTTP/1.1 meets a server that %s', async (_, create) => {
    const [url, http] = [await secure(create()), setUp()(TRUST)];
    const answers = [http.get(url, { headers: { connection: 'close' } }), http.get(url), http.send(url, { body: 'é' })];
    expect((await Promise.all(answers)).map((answer) => answer.text())).toEqual(['2.0', '2.0', '2.0 é']);
  });

  test('is not used where HTTP/1.1 will do', async () => {
    const url = await secure(createSecureServer({ ...identity, allowHTTP1: true }, echo));
    expect((await setUp()(TRUST).get(url)).text()).toBe('1.1');
  });

  test('a long answer is whole though the server says goodbye, and max_size holds', async () => {
    const server = createSecureServer(identity, (request, response) => {
      request.stream.session.close();
      response.end('x'.repeat(900_000));
    });
    const [url, http] = [await secure(server), setUp()(TRUST)];
    expect((await http.get(url)).body).toHaveLength(900_000);
    await expect(http.get(url, { maxSize: 500 })).rejects.toThrow('max_size');
  });

  test.each([
    ['a reset', (stream) => stream.destroy(new Error('failed'))],
    ['a closed session', (stream) => stream.session.destroy()],
    ['a fault of the session', (stream) => stream.session.goaway(constants.NGHTTP2_INTERNAL_ERROR)],
  ])('an answer that is cut off by %s is an error', async (_, cut) => {
    const server = createSecureServer(identity).on('stream', (stream) => {
      stream.on('error', () => undefined).respond();
      stream.write('half', () => stream.session.ping(() => cut(stream)));
    });
    await expect(setUp()(TRUST).get(await secure(server))).rejects.toThrow('broke off');
  });
});

describe('tls', () => {
  test('what one component trusts, another does not, and its error says what to write', async () => {
    const [url, client] = [await secure(createServer(identity, echo)), setUp()];
    for (const tls of [TRUST, { verify: false }]) expect((await client(tls).get(url)).status).toBe(200);
    for (const tls of [{}, { ca: 'me.crt' }]) await expect(client(tls).get(url)).rejects.toThrow('tls: { ca: FILE }');
    await expect(client(TRUST).get(url.replace('127.0.0.1', 'localhost'))).rejects.toThrow('the certificate names');
  });

  test('a server that wants a client certificate gets one, or the error asks for it', async () => {
    const [url, client] = [await secure(createServer(mutual, echo)), setUp()];
    expect((await client(MUTUAL).get(url)).status).toBe(200);
    await expect(client(TRUST).get(url)).rejects.toThrow('tls: { cert: FILE, key: FILE }');
  });

  test('inputs, filters and outputs all take it', async () => {
    setProxyVariables();
    const posted = [];
    const server = createServer(mutual, async (request, response) => {
      if (request.method === 'POST') posted.push(await text(request));
      response.end(request.url === '/feed' ? rss(['polled']) : 'fetched');
    });
    new WebSocketServer({ server }).on('connection', (socket) => socket.send('{"text":"heard"}'));
    const url = await secure(server);
    const plugin = `import { defineFilter, mapStatus } from 'busybird';
      export default defineFilter({ name: 'ask', create: (_, { http }) =>
        mapStatus(async (status) => ({ ...status, text: status.text + ' ' + (await http.get('${url}')).text() })) });`;
    const config = {
      plugins: ['./ask.mjs'],
      timelines: { home: { filters: [{ type: 'ask', tls: MUTUAL }] } },
      inputs: {
        feed: { type: 'rss', url: `${url}/feed`, tls: MUTUAL, to: 'home' },
        live: { type: 'websocket', url: url.replace('https', 'wss'), tls: MUTUAL, to: 'home' },
      },
      outputs: { hook: { type: 'webhook', url, include_backfill: true, tls: MUTUAL } },
    };
    const { texts } = await startRouter(config, { files: { ...files, 'ask.mjs': plugin } });
    await until(() => /polled/.test(posted.join()) && /heard/.test(posted.join()));
    expect((await texts()).sort()).toEqual(['heard fetched', 'polled fetched']);
  });

  test.each([
    [{ ca: 'none.crt' }, /there is no file .*none\.crt/],
    [{ ca: 'me.key' }, /me\.key holds no PEM certificate/],
    [{ ca: 'cut.crt' }, /cut\.crt holds a damaged/],
    [{ cert: 'me.crt', key: 'me.crt' }, /me\.crt holds no PEM private key/],
    [{ cert: 'me.crt', key: 'home.key' }, /me\.crt and tls\.key .*home\.key cannot be used together/],
    [{ cert: 'me.crt' }, /key/],
  ])('%o is a mistake in the config', async (tls, message) => {
    const config = { timelines: { home: { filters: [{ type: 'full-text', tls }] } } };
    const cut = files['me.crt'].slice(0, 200);
    await expect(startRouter(config, { files: { ...files, 'cut.crt': cut } })).rejects.toThrow(message);
  });

  test.each(["properties: { tls: { type: 'string' } }", 'additionalProperties: true'])(
    'a plugin with %s keeps its own',
    async (schema) => {
      const plugin = `import { defineInput } from 'busybird';
        export default defineInput({ name: 'own', options: { type: 'object', ${schema} },
          create: ({ tls }) => ({ poll: () => [{ id: '1', text: tls }] }) });`;
      const inputs = { own: { type: 'own', tls: 'starttls', to: 'home' } };
      const config = { plugins: ['./own.mjs'], timelines: { home: {} }, inputs };
      const { texts } = await startRouter(config, { files: { 'own.mjs': plugin } });
      expect(await until(async () => (await texts())[0])).toBe('starttls');
    },
  );
});

describe.each([
  ['socks5h', startSocksProxy],
  ['socks5', startSocksProxy],
  ['http', startTunnelProxy],
])('a proxy at %s://', (scheme, startProxy) => {
  const LOGIN = 'me:p@ss';
  const through = ({ address }, password = 'p%40ss') => ({ all_proxy: `${scheme}://me:${password}@${address}` });

  test('carries both versions of HTTP, but nothing that the guard refuses', async () => {
    const proxy = await startProxy(LOGIN);
    const http = setUp(through(proxy))(TRUST);
    const urls = [await secure(createServer(identity, echo)), await secure(createSecureServer(identity, echo))];
    await expect(http.get(urls[0], { reach: 'public' })).rejects.toThrow('private address');
    expect(proxy.asked).toEqual([]);
    for (const [index, url] of urls.entries()) expect((await http.get(url)).text()).toBe(['1.1', '2.0'][index]);
    expect(proxy.asked).toEqual(Array(3).fill('127.0.0.1'));
  });

  test('is named when it refuses the login, and the password is not', async () => {
    const proxy = await startProxy(LOGIN);
    const url = await secure(createServer(identity, echo));
    const error = await setUp(through(proxy, 'wrong'))(TRUST).get(url).catch(String);
    expect(error).toContain(`the proxy ${proxy.address}`);
    expect(error).not.toContain('wrong');
  });

  test('carries a WebSocket, and looks its host up', async () => {
    const [proxy, { server, url }] = [await startProxy(LOGIN), await startSite(() => '')];
    new WebSocketServer({ server }).on('connection', (socket) => socket.send('{"text":"heard"}'));
    setProxyVariables(through(proxy));
    const inputs = { live: { type: 'websocket', url: url.replace('http://127.0.0.1', 'ws://localhost'), to: 'home' } };
    const { texts } = await startRouter({ timelines: { home: {} }, inputs });
    expect(await until(async () => (await texts())[0])).toBe('heard');
    expect(proxy.asked).toEqual(['localhost']);
  });
});

test('plain HTTP goes through SOCKS, on one connection', async () => {
  const [proxy, site] = [await startSocksProxy(), await startSite(() => 'feed')];
  const http = setUp({ http_proxy: `socks5h://${proxy.address}` })();
  for (const _ of [1, 2]) {
    expect((await http.get(site.url)).text()).toBe('feed');
    await new Promise(setImmediate);
  }
  expect(proxy.asked).toEqual(['127.0.0.1']);
});
