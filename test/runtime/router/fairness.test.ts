import { expect, test } from 'vitest';
import { until } from '../../support/command.ts';
import { write } from '../../support/folder.ts';
import { plugin } from '../../support/plugins.ts';
import { startRouter } from '../../support/router.ts';
import { rss, startSite } from '../../support/site.ts';

/** A router that is fetching the 48 articles of one feed. Each is answered only when the test says so. */
async function whileBusy(timeline = {}) {
  const held = [];
  const site = await startSite(({ url }, response) => {
    const item = (_, number) => ({ title: `${url} ${number}`, link: `${site.url}/article${url}/${number}` });
    if (!url.startsWith('/article')) return rss(Array.from({ length: url === '/busy' ? 48 : 1 }, item));
    held.push(() => response.writeHead(404).end());
    return undefined;
  });
  const input = (name) => ({ type: 'rss', url: `${site.url}/${name}`, to: 'home' });
  const filters = [{ type: 'dedupe' }, { type: 'full-text', allow_private: true }];
  const config = { timelines: { home: { filters, ...timeline } }, inputs: { busy: input('busy') } };
  const router = await startRouter(config);
  await until(() => held.length === 4);
  const answerUntil = async (isDone) => {
    let answered = 0;
    await until(async () => {
      if (await isDone()) return true;
      if (held.length > 0) answered += held.splice(0, 1).map((answer) => answer()).length;
      return false;
    });
    return answered;
  };
  const finish = () => answerUntil(async () => (await router.texts()).includes('/busy 47'));
  return { ...router, held, input, config, answerUntil, finish };
}

test('a POST waits for one slow article, and the feed is still stored whole and in order', async () => {
  const { main, held, texts, finish } = await whileBusy();
  const adding = main.timeline('home').add({ text: 'posted' });
  held.shift()();
  await adding;
  expect(await texts()).toEqual(['posted']);
  await finish();
  const arrived = (await main.storage.getArrivals({ count: 99 })).map(({ status }) => status.text);
  expect(arrived).toEqual(['posted', ...Array.from({ length: 48 }, (_, number) => `/busy ${number}`)]);
});

test('a reload of the busy input, and the feed that it adds, do not wait for the articles', async () => {
  const { runtime, folder, config, input, texts, answerUntil, finish } = await whileBusy();
  write(folder, {
    'busybird.yaml': { ...config, inputs: { busy: { ...input('busy'), every: '1h' }, other: input('other') } },
  });
  expect(await runtime.reload()).toBe(true);
  await answerUntil(async () => (await texts()).length > 0);
  expect(await texts()).toEqual(['/other 0']);
  await finish();
  expect(await texts()).toHaveLength(49);
});

test('a written concurrency of 1 keeps the POST behind the feed', async () => {
  const { main, finish } = await whileBusy({ concurrency: 1 });
  const adding = main.timeline('home').add({ text: 'posted' });
  await Promise.all([finish(), adding]);
  expect((await main.storage.getArrivals({ count: 99 })).at(-1)?.status.text).toBe('posted');
});

test.each(['mapBatch', 'mapStatus'])('a plugin made with %s still meets one call at a time', async (maker) => {
  const create = `() => { let running = 0; return busybird.${maker}(async (given) => {
    if (++running > 1) throw new Error('overlap');
    await new Promise(setImmediate);
    running -= 1;
    return given;
  }); }`;
  const { main, logs, texts } = await startRouter(
    { plugins: ['./own.mjs'], timelines: { home: { filters: [{ type: 'own', on_error: 'drop' }] } } },
    { files: { 'own.mjs': plugin('Filter', create) } },
  );
  await Promise.all([...'abcd'].map((text) => main.timeline('home').add([{ text }, { text }])));
  expect([(await texts()).length, logs.filter((line) => line.includes('overlap'))]).toEqual([8, []]);
});

test('a small batch passes a large one, which is never seen in part', async () => {
  const filters = Array(10).fill({ type: 'level', add: 1, when: 'text != ""' });
  const home = (await startRouter({ timelines: { home: { filters } } })).main.timeline('home');
  let isStored = false;
  const large = home.add(Array(5000).fill({ text: 'large' })).then(() => (isStored = true));
  await home.add({ text: 'small' });
  const totals = new Set();
  while (!isStored) {
    totals.add((await home.getUnackedCounts()).total);
    await new Promise(setImmediate);
  }
  await large;
  expect([...totals.add((await home.getUnackedCounts()).total)]).toEqual([1, 5001]);
});
