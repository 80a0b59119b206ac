import { readFileSync } from 'node:fs';
import { runFilter, startFilter } from 'busybird/testing';
import { expect, test } from 'vitest';
import lookup from '../../../plugins/filters/lookup/index.ts';
import { TestClock } from '../../../src/system/test-clock.ts';
import { busybird, until } from '../../support/command.ts';
import { folderWith } from '../../support/folder.ts';
import { startRouter } from '../../support/router.ts';
import { rss, startSite } from '../../support/site.ts';

const fields = { score: '{{ answer.points }}' };
const startApi = () => startSite(() => '{"points":7}');
const AWKWARD = 'a/b?c=d&e#"é\n';

/** A router whose timeline looks up each text, with a clock that tells which waits have begun. */
async function startLooking(url, options = {}, folder = undefined) {
  const clock = new TestClock();
  const waits = [];
  const after = clock.after.bind(clock);
  clock.after = (delay, action) => waits.push(delay) && after(delay, action);
  const filters = [{ type: 'lookup', url: `${url}/{{ text }}`, fields, ...options }];
  const router = await startRouter({ timelines: { home: { filters } } }, { clock, folder });
  const add = (...texts) => router.main.timeline('home').add(texts.map((text) => ({ text })));
  const waitOut = async (delay) => {
    await until(() => waits.includes(delay));
    waits.length = 0;
    await clock.advance(delay);
  };
  const scores = async () => (await router.statuses()).map(({ score }) => score);
  return { ...router, add, waitOut, scores };
}

test.each([
  ['{{ text }}', AWKWARD],
  ['{{ text | url_encode }}', AWKWARD],
  ['{{ text | json }}', JSON.stringify(AWKWARD)],
])('%s is percent-encoded once, in the path and in the query', async (value, text) => {
  const { url, requests } = await startApi();
  const statuses = await runFilter(lookup, { url: `${url}/${value}?q=${value}`, fields }, [{ text: AWKWARD }]);
  expect(statuses).toEqual([{ text: AWKWARD, score: 7 }]);
  expect(requests[0].url).toBe(`/${encodeURIComponent(text)}?q=${encodeURIComponent(text)}`);
});

test.each([
  ['/a/{{ text }}/b', '..', '".." as a segment'],
  ['/a/{{ text }}?b', '.', '"." as a segment'],
  ['/a/.{{ text }}', '.', '".." as a segment'],
  ['/a/{{ text }}', '', 'is empty'],
  ['{{ text }}/a', '1', 'a fixed host'],
])('the address %s is refused with the text "%s"', async (path, text, reason) => {
  const { url, requests } = await startApi();
  await expect(runFilter(lookup, { url: url + path, fields }, [{ text }])).rejects.toThrow(reason);
  expect(requests).toEqual([]);
});

test.each([
  ['{"q":"{{ text }}"}', 'application/json', JSON.stringify({ q: AWKWARD })],
  ['q={{ text }}', 'application/x-www-form-urlencoded', `q=${encodeURIComponent(AWKWARD)}`],
  ['{{ text }}', 'text/plain; charset=utf-8', AWKWARD],
  [
    { a: [{ b: { q: '{{ text }}!', level: '{{ level }}' } }, 1, null, ''] },
    'application/json',
    JSON.stringify({ a: [{ b: { q: `${AWKWARD}!`, level: 0 } }, 1, null, ''] }),
  ],
])('the body %j is posted as %s', async (body, type, sent) => {
  const { url, requests } = await startApi();
  await runFilter(lookup, { url, body, fields }, [{ text: AWKWARD }]);
  expect(requests).toMatchObject([{ method: 'POST', body: sent, headers: { 'content-type': type } }]);
});

test('an address from the status is guarded, and gets no credentials', async () => {
  const { url, requests } = await startApi();
  const options = { url: '{{ text }}', headers: { 'X-Key': 'sesame' }, auth: { bearer: 'token' }, fields };
  const statuses = [{ text: `${url.replace('//', '//me:pw@')}/a?b=c` }, {}];
  await expect(runFilter(lookup, options, statuses)).rejects.toThrow('private address');
  expect(await runFilter(lookup, { ...options, allow_private: true }, statuses)).toMatchObject([{ score: 7 }, {}]);
  await runFilter(lookup, { ...options, url }, [{}]);
  expect(requests.map(({ url, headers }) => [url, headers['x-key'], headers.authorization])).toEqual([
    ['/a?b=c', undefined, undefined],
    ['/', 'sesame', 'Bearer token'],
  ]);
});

test('with OAuth 2, one token serves all requests', async () => {
  const issuer = await startSite((_, response) => {
    response.setHeader('content-type', 'application/json');
    return JSON.stringify({ access_token: 'fresh', token_type: 'Bearer', expires_in: 3600 });
  });
  const { url, requests } = await startApi();
  const auth = { oauth2: { token_url: issuer.url, client_id: 'me', client_secret: 'sesame' } };
  await runFilter(lookup, { url: `${url}/{{ id }}`, auth, fields }, [{ id: 'a' }, { id: 'b' }]);
  expect(requests.map(({ headers }) => headers.authorization)).toEqual(['Bearer fresh', 'Bearer fresh']);
  expect(issuer.requests).toHaveLength(1);
});

test('equal requests share an answer until it expires, and a failure is not kept', async () => {
  const answers = ['<html>', '{"points":12345678901234567890}', '{"points":2}'];
  const { url } = await startSite(() => answers.shift());
  const filter = startFilter(lookup, { url, cache: '1h', fields: { score: '#{{ answer.points }}' } });
  await expect(filter.send([{}])).rejects.toThrow('JSON');
  const first = { score: '#12345678901234567890' };
  expect(await filter.send([{}, {}])).toEqual([first, first]);
  await filter.advance(3_599_000);
  expect(await filter.send([{}])).toEqual([first]);
  await filter.advance(1000);
  expect(await filter.send([{}])).toEqual([{ score: '#2' }]);
});

test('a batch that is refused and sent again asks only for what it lacks', async () => {
  let isBroken = true;
  const { url, requests } = await startSite(({ url }, response) => {
    response.writeHead(isBroken && url === '/b' ? 500 : 200).end('{"points":7}');
  });
  const { add, scores } = await startLooking(url, { on_error: 'fail', concurrency: 1 });
  await expect(add('a', 'b')).rejects.toThrow('HTTP 500');
  isBroken = false;
  await add('a', 'b');
  expect(await scores()).toEqual([7, 7]);
  expect(requests.map(({ url }) => url)).toEqual(['/a', '/b', '/b']);
});

test('a short Retry-After is waited out, and a long one holds over a restart', async () => {
  const pauses = ['7', undefined, '3600'];
  const { url, requests } = await startSite((_, response) => {
    const pause = pauses.shift();
    response.writeHead(pause ? 429 : 200, pause && { 'retry-after': pause }).end('{"points":7}');
  });
  const first = await startLooking(url);
  await Promise.all([first.add('a'), first.waitOut(7000)]);
  expect(await first.scores()).toEqual([7]);
  await first.add('b');
  await first.stop();

  const second = await startLooking(url, {}, first.folder);
  await second.add('c', 'a');
  expect((await second.scores()).sort()).toEqual([7, 7, undefined, undefined]);
  expect(second.logs.join()).toContain('the server has asked for a pause until');
  expect(requests).toHaveLength(3);
});

test('the wait for the rate does not count against the timeout, but has a bound', async () => {
  const { url, requests } = await startApi();
  const { add, waitOut, scores } = await startLooking(url, { rate: '1/77s' });
  await add('a');
  const adding = add('b');
  await add('a');
  expect(requests).toHaveLength(1);
  await Promise.all([adding, waitOut(77_000)]);
  expect(await scores()).toEqual([7, 7, 7]);
  await expect(
    runFilter(lookup, { url: `${url}/{{ id }}`, fields, rate: '1/d' }, [{ id: 'a' }, { id: 'b' }]),
  ).rejects.toThrow('"rate" allows no request until');
});

test('the recipe keeps only what took off, and refilter asks nothing again', async () => {
  const items = ['1', '2'].map((id) => ({
    guid: `https://news.ycombinator.com/item?id=${id}`,
    title: `story ${id}`,
    link: `https://example.org/${id}`,
  }));
  const { url, requests } = await startSite(({ url }) => {
    if (url === '/feed') return rss(items);
    const link = new URL(url, 'http://api').searchParams.get('query');
    return JSON.stringify({ hits: [{ points: link === 'https://example.org/1' ? 250 : 3 }] });
  });
  const folder = folderWith({
    'busybird.yaml': readFileSync('config/examples/took-off.yaml', 'utf8')
      .replace('https://hn.algolia.com', url)
      .replace('https://news.ycombinator.com/rss', `${url}/feed`),
  });
  const run = async (...args) => {
    const { code, stdout, stderr } = await busybird(folder, args);
    expect(code, stderr).toBe(0);
    return stdout;
  };
  await run('poll');
  expect(requests).toHaveLength(1);
  await run('held', '--release');
  expect((await run('ls', 'home')).match(/story \d/g)).toEqual(['story 1']);
  await run('refilter', 'home');
  expect(requests).toHaveLength(3);
});
