import { Client, StreamableHTTPClientTransport } from '@modelcontextprotocol/client';
import { describe, expect, onTestFinished, test } from 'vitest';
import { startRouter } from '../../../support/router.ts';

const TOKENS = { token: 'the-token-that-writes', read_token: 'the-token-that-reads' };
const LIST = { jsonrpc: '2.0', id: 1, method: 'tools/list' };
const HEADERS = { 'content-type': 'application/json', accept: 'application/json, text/event-stream' };

function start(options = {}, server = {}) {
  return startRouter({
    server,
    timelines: { home: { filters: [{ type: 'drop', name: 'ads', when: 'text.contains("Sponsored")' }] } },
    outputs: { assistant: { type: 'mcp', ...options } },
  });
}

describe.each([
  ['2026-07-28', { pin: '2026-07-28' }],
  ['2025-11-25', 'legacy'],
])('a client of %s', (_, mode) => {
  async function connect({ url }, token?) {
    const client = new Client({ name: 'test', version: '1' }, { versionNegotiation: { mode } });
    const headers = token ? { authorization: `Bearer ${token}` } : {};
    await client.connect(new StreamableHTTPClientTransport(new URL(`${url}/mcp`), { requestInit: { headers } }));
    onTestFinished(() => client.close());
    const { tools } = await client.listTools();
    const use = (name, input) => client.callTool({ name, arguments: input });
    const call = async (name, input = {}) => JSON.parse((await use(name, input)).content[0].text);
    return { tools, use, call };
  }

  test('searches, reads and asks why, and gets short text', async () => {
    const router = await start();
    await router.main.timeline('home').add([
      {
        id: 'a',
        text: 'Kernel news',
        created_at: '2026-03-02T10:00:00Z',
        content_html: `<p>Fish &amp; <b>chips</b></p><script>alert(1)</script>${'<p>more</p>'.repeat(9000)}`,
        busybird: { status_permalink: 'https://example.org/a' },
        bulk: 'x'.repeat(9000),
      },
      { id: 'b', text: 'Sponsored: socks' },
    ]);
    const { call } = await connect(router);

    const found = await call('search', { q: 'kernel' });
    expect(found.notice).toContain('strangers');
    expect(found.results).toMatchObject([
      {
        status: {
          id: 'a',
          title: 'Kernel news',
          link: 'https://example.org/a',
          date: '2026-03-02T10:00:00.000Z',
          acked: false,
        },
      },
    ]);
    expect(JSON.stringify(found).length).toBeLessThan(800);
    const { content } = (await call('show', { id: 'a' })).status;
    expect(content).toMatch(/^Fish & chips more more.*…$/);
    expect(content.length).toBeGreaterThan(19_000);
    expect(content.length).toBeLessThanOrEqual(20_000);
    expect((await call('why', { q: 'socks' })).results).toMatchObject([
      { outcome: 'dropped', steps: [{ filter: 'ads' }] },
    ]);
  });

  test('gets at most 100 in a page, and a long id whole', async () => {
    const router = await start();
    const ids = Array.from({ length: 101 }, (_, n) => `${n}`.padEnd(2100, 'x'));
    await router.main.timeline('home').add(ids.map((id) => ({ id })));
    const { call } = await connect(router);
    const first = await call('search', { q: 'in:home', count: 5000 });
    const second = await call('search', { q: 'in:home', cursor: first.cursor });
    expect(first.results).toHaveLength(100);
    expect([...first.results, ...second.results].map(({ status }) => status.id).sort()).toEqual(ids.sort());
  });

  test.each([
    [{}, [false]],
    [{ write: true }, [false, 'statuses', 'router']],
    [{ edit_feeds: true }, [false, 'feeds']],
  ])('with %j is offered the tools that write %j', async (options, kinds) => {
    const router = await start(options);
    const expected = router.runtime.router.operations.filter(({ isTool, writes }) => isTool && kinds.includes(writes));
    const { tools } = await connect(router);
    expect(tools.map(({ name, annotations }) => [name, annotations.readOnlyHint])).toEqual(
      expected.map(({ name, writes }) => [name, !writes]),
    );
  });

  test('posts, stars and acks with the token, and only reads with the read token', async () => {
    const router = await start({ write: true, edit_feeds: true }, TOKENS);
    const writer = await connect(router, TOKENS.token);
    const reader = await connect(router, TOKENS.read_token);
    const read = async () => (await reader.call('statuses', { timeline: 'home' })).statuses;

    expect(await writer.call('post', { timeline: 'home', statuses: { id: 'a', text: 'hi' } })).toEqual({ count: 1 });
    await writer.call('star', { timeline: 'home', ids: ['a'] });
    await expect(reader.use('ack', { timeline: 'home' })).rejects.toThrow('there is no tool "ack"');
    expect(reader.tools.filter(({ annotations }) => !annotations.readOnlyHint)).toEqual([]);
    expect(await read()).toMatchObject([{ starred: true, acked: false }]);
    await writer.call('ack', { timeline: 'home', ids: ['a'] });
    expect(await read()).toMatchObject([{ acked: true }]);
  });

  test('is told what is wrong with its input, without the secrets in it', async () => {
    const { use } = await connect(await start({ write: true }, TOKENS), TOKENS.token);
    const failure = async (name, input) => {
      const { isError, content } = await use(name, input);
      return isError && content[0].text;
    };
    expect(await failure('ack', { timeline: 'home', id: 'a' })).toContain('"ids"');
    expect(await failure('statuses', { timeline: 'hmoe' })).toContain('"home"');
    expect(await failure('statuses', { timeline: TOKENS.read_token })).not.toContain(TOKENS.read_token);
  });
});

test('the server’s guards apply', async () => {
  const { post, get } = await start({}, { ...TOKENS, base_path: '/feeds', cors: ['https://chat.example'] });
  const headers = { ...HEADERS, authorization: `Bearer ${TOKENS.token}` };
  expect((await post('/mcp', LIST, HEADERS)).status).toBe(401);
  expect((await post('/mcp', LIST, { ...headers, origin: 'https://other.example' })).status).toBe(403);
  const allowed = await post('/mcp', LIST, { ...headers, origin: 'https://chat.example' });
  expect([allowed.status, allowed.headers.get('access-control-allow-origin')]).toEqual([200, 'https://chat.example']);
  expect((await get('/mcp', headers)).status).toBe(405);
  for (const body of ['', '{', 'null', '[]']) expect((await post('/mcp', body, headers)).status).toBe(400);
});
