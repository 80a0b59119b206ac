import { TestClock } from 'busybird/testing';
import { expect, test } from 'vitest';
import { until } from '../../support/command.ts';
import { startRouter } from '../../support/router.ts';
import { rss, startSite } from '../../support/site.ts';

const MINUTE = 60_000;

/** Two inputs share the feeds of one host. `answer` may take over a request, and returns true if it does. */
async function setUp(count, { after = 3, ...more } = {}) {
  const net = { answer: (_request, _response): unknown => false };
  const site = await startSite((request, response) => (net.answer(request, response) ? undefined : rss([request.url])));
  const urls = Array.from({ length: count }, (_, index) => `${site.url}/${index}`);
  const input = (parity) => ({ type: 'rss', to: 'home', urls: urls.filter((_, index) => index % 2 === parity) });
  const config = {
    timelines: { home: {}, alerts: {} },
    alerts: { to: 'alerts', after },
    inputs: { even: input(0), odd: input(1), ...more },
  };
  const clock = new TestClock();
  const start = async (folder?) => {
    const started = await startRouter(config, { clock, folder });
    const { router } = started.runtime;
    const inState = async (wanted) => (await router.getInputs()).filter(({ state }) => state === wanted).length;
    await until(async () => (await inState('new')) === 0);
    const pollAll = async () => (await Promise.all(['even', 'odd'].map((name) => router.poll(name)))).flat();
    const alerts = async () => (await started.statuses('alerts')).map(({ tags }) => tags[1]).sort();
    return { ...started, router, inState, pollAll, alerts };
  };
  return { ...(await start()), start, site, net, clock };
}

const cut = ({ socket }) => socket.destroy();

test.each([{ 'retry-after': '600' }, {}])(
  'a 429 with %j pauses its host across inputs and restarts, and no other',
  async (headers) => {
    const other = await startSite(() => rss(['elsewhere']));
    const first = await setUp(40, { other: { type: 'rss', url: other.url, to: 'home' } });
    const { site, net, clock } = first;
    site.requests.length = 0;
    net.answer = (_, response) => response.writeHead(429, headers).end();
    await first.pollAll();
    const asked = site.requests.length;
    expect([asked <= 4, await first.inState('failing')]).toEqual([true, asked]);
    await first.stop();

    const { pollAll, router } = await first.start(first.folder);
    net.answer = () => false;
    expect(new Set((await pollAll()).map(({ held_until }) => held_until))).toEqual(
      new Set(['2024-01-01T00:10:00.000Z']),
    );
    expect([site.requests.length, (await router.poll('other'))[0].held_until]).toEqual([asked, null]);
    await clock.advance(10 * MINUTE);
    expect((await pollAll()).filter(({ error, held_until }) => error || held_until)).toEqual([]);
  },
);

test('under a strict limit, each feed gets its turn', async () => {
  const { pollAll, net, clock, router } = await setUp(30);
  for (let round = 0; round < 5; round++) {
    let allowed = 10;
    net.answer = (_, response) => allowed-- <= 0 && response.writeHead(429, { 'retry-after': '30' }).end();
    await clock.advance(MINUTE);
    await pollAll();
  }
  expect((await router.getInputs()).filter(({ last_success }) => last_success === '2024-01-01T00:00:00.000Z')).toEqual(
    [],
  );
});

test('a 503 holds only its feed', async () => {
  const { pollAll, net, inState } = await setUp(20);
  net.answer = ({ url }, response) => url === '/0' && response.writeHead(503, { 'retry-after': '600' }).end();
  await pollAll();
  expect([(await pollAll()).filter(({ held_until }) => held_until).length, await inState('ok')]).toEqual([1, 19]);
});

test.each([1, 3])('an outage is one alert and one recovery, also across a restart, with after: %i', async (after) => {
  const first = await setUp(60, { after });
  const { net, clock } = first;
  net.answer = cut;
  for (let times = 0; times < 4; times++) await first.pollAll();
  await first.stop();
  const { pollAll, alerts, inState } = await first.start(first.folder);
  for (let times = 0; times < 3; times++) await pollAll();
  expect(await alerts()).toEqual(['failing']);

  net.answer = (request) => request.url === '/59' && cut(request);
  await clock.advance(MINUTE);
  await until(async () => (await inState('ok')) === 59);
  expect(await alerts()).toEqual(['failing', 'recovered']);
  await pollAll();
  expect(await alerts()).toEqual(['failing', 'failing', 'recovered']);
});

test('an outage is one alert when each poll is a new process, as under cron', async () => {
  let router = await setUp(30);
  const { net, start, folder } = router;
  net.answer = cut;
  for (let run = 0; run < 4; run++) {
    await router.stop();
    router = { ...router, ...(await start(folder)) };
    await router.pollAll();
  }
  expect(await router.alerts()).toEqual(['failing']);
});

test('an outage costs one probe a minute, which is not held against its feed', async () => {
  const { pollAll, net, clock, site, router } = await setUp(20);
  net.answer = cut;
  await pollAll();
  const probed = [];
  router.measurements.subscribe((poll) => probed.push(poll));
  site.requests.length = 0;
  for (let minute = 1; minute <= 5; minute++) {
    await clock.advance(MINUTE);
    await until(() => probed.length === minute);
  }
  expect(new Set(site.requests.map(({ url }) => url)).size).toBe(5);
  expect(new Set((await router.getInputs()).map(({ failures }) => failures))).toEqual(new Set([1]));
});

test('a few dead feeds get an alert each, and are not probed', async () => {
  const { pollAll, net, clock, site, alerts } = await setUp(20);
  net.answer = (request) => /^\/[12]$/.test(request.url) && cut(request);
  for (let times = 0; times < 3; times++) await pollAll();
  site.requests.length = 0;
  await clock.advance(20 * MINUTE);
  expect([await alerts(), site.requests.length]).toEqual([['failing', 'failing'], 0]);
});
