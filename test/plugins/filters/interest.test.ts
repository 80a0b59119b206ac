import { TestClock } from 'busybird/testing';
import { expect, test } from 'vitest';
import { describeSelfTest } from '../../../plugins/filters/interest/self-test.ts';
import { busybird } from '../../support/command.ts';
import { folderWith } from '../../support/folder.ts';
import { seeded } from '../../support/random.ts';
import { startRouter } from '../../support/router.ts';

const BIRDS = ['heron', 'plover', 'curlew', 'dunlin', 'avocet', 'godwit'];

/** A router with the filter, and makers of made-up statuses. Its clock stands still, so it looks at the store for each batch. */
async function scene(options = {}) {
  const config = {
    timelines: { home: { filters: [{ type: 'interest', ...options }] }, saved: {} },
    outputs: { api: { type: 'web-api' }, ui: { type: 'web-ui' } },
  };
  const router = await startRouter(config, { clock: new TestClock(Date.now()) });
  const random = seeded(7);
  const pick = (list) => list[Math.floor(random() * list.length)];
  const filler = (prefix = 'w') => Array.from({ length: 6 }, () => `${prefix}${Math.floor(random() * 300)}x`).join(' ');
  let next = 0;
  const make = (length, fields = () => ({})) =>
    Array.from({ length }, () => ({ id: `s${next++}`, text: filler(), ...fields() }));
  const birds = (length) => make(length, () => ({ text: `${pick(BIRDS)} ${pick(BIRDS)} ${filler()}` }));
  const home = router.main.timeline('home');
  const store = (statuses, timeline = 'home') =>
    router.main.timeline(timeline).putStatuses({ mode: 'insert', statuses });
  const star = async (statuses, timeline = 'home') => {
    await store(statuses, timeline);
    await router.main.timeline(timeline).starStatuses({ ids: statuses.map(({ id }) => id) });
  };
  const send = async (statuses) => {
    await home.add(statuses);
    const stored = new Map((await home.getStatuses()).map((status) => [status.id, status.busybird ?? {}]));
    return statuses.map(({ id }) => stored.get(id));
  };
  const summary = async () => (await (await fetch(`${router.runtime.address}/rules.json`)).json()).rules[0].summary;
  const why = async (id) => (await busybird(router.folder, ['why', id])).stdout;
  return { ...router, home, make, birds, filler, store, star, send, summary, why };
}

test('it waits for ten stars, then raises what is like them, and stops when they are taken back', async () => {
  const { home, make, birds, store, star, send, summary } = await scene({ add: 2 });
  await store(make(200));
  await star(birds(9));
  expect(await send(birds(1))).toEqual([{}]);
  expect(await summary()).toBe('raises nothing yet: it needs 1 more star');

  const stars = birds(11);
  await star(stars);
  const [liked] = await send([{ ...birds(1)[0], busybird: { level: 1 } }]);
  expect(liked.level).toBe(3);
  expect(liked.interest).toBeGreaterThan(0.95);
  expect(await summary()).toMatch(/^from 20 stars, .* \(AUC (0\.9\d|1\.00); chance is 0\.50\)$/);

  await home.unstarStatuses({ ids: stars.map(({ id }) => id) });
  expect(await send(birds(1))).toEqual([{}]);
});

test.each([0.1, 0.3])('up to about a share of %d is raised, and nothing is lowered', async (share) => {
  const { make, birds, store, star, send } = await scene({ share });
  await store(make(1500));
  await star(birds(20));
  const levels = (await send(make(1500))).map(({ level = 0 }) => level);
  expect(new Set(levels)).toEqual(new Set([0, 1]));
  const raised = levels.filter(Boolean).length / levels.length;
  expect(raised).toBeGreaterThan(share / 2);
  expect(raised).toBeLessThan(share * 1.25);
});

test('random stars give ranks and raise nothing, though each has a copy in another timeline', async () => {
  const { make, store, star, send, summary } = await scene();
  await store(make(300));
  const stars = make(43);
  await star(stars);
  await star(stars, 'saved');
  const results = await send(make(100));
  expect(results.every(({ interest, level }) => interest > 0 && interest < 1 && level === undefined)).toBe(true);
  expect(await summary()).toMatch(/^raises nothing yet: from 43 stars/);
});

test('random stars from a time of other subjects do not pass for a taste', async () => {
  const { make, filler, store, star, summary } = await scene();
  const old = (length) => make(length, () => ({ text: `${filler('old')} election` }));
  await store(old(150));
  await star(old(40));
  await store([...old(400), ...make(2000)]);
  expect(await summary()).toMatch(/^raises nothing yet: from 40 stars/);
});

test.each([
  ['the feed Shore', { user: { screen_name: 'Shore' } }],
  ['the author Desk', { author: 'Desk' }],
  ['the site shore.example', { busybird: { status_permalink: 'https://www.shore.example/a' } }],
])('it learns %s', async (label, fields) => {
  const { make, store, star, send, runtime } = await scene();
  await store(make(200));
  await star(make(30, () => fields));
  expect((await send([{ id: 'new', text: 'unheard', ...fields }]))[0].level).toBe(1);
  const answer = await (await fetch(`${runtime.address}/why.json?q=new`)).text();
  expect(answer).toContain(`like your stars by ${label}`);
});

test('Chinese is read without spaces, and why names the words and the most alike star', async () => {
  const { make, store, star, send, why } = await scene();
  const random = seeded(1);
  const han = () => String.fromCodePoint(...Array.from({ length: 6 }, () => 0x4e00 + Math.floor(random() * 40)));
  await store(make(200, () => ({ text: han() + han() })));
  await star([...make(19, () => ({ text: `${han()}候鸟${han()}` })), { id: 'wetland', text: '湿地迎来候鸟' }]);
  expect((await send([{ id: 'new', text: '候鸟飞抵湿地' }]))[0].level).toBe(1);
  expect(await why('new')).toContain('like your stars by 候鸟, 湿地; the most alike is "湿地迎来候鸟" (wetland)');
});

test('a command says the same beside the router and without one, and so does the Rules page', async () => {
  const { make, birds, store, star, summary, folder, runtime, stop } = await scene();
  await store(make(100));
  await star(birds(20), 'saved');
  const line = await summary();
  expect(line).toMatch(/^from 20 stars/);
  expect(await (await fetch(`${runtime.address}/ui/rules`)).text()).toContain(line);
  expect((await busybird(folder, ['rules'])).stdout).toContain(line);
  await stop();
  expect((await busybird(folder, ['rules'])).stdout).toContain(line);
});

test('refilter learns from the real store', async () => {
  const { make, birds, store, star, folder, statuses } = await scene();
  await store([...make(100), { id: 'missed', text: 'heron and curlew' }]);
  await star(birds(20));
  await busybird(folder, ['refilter', 'home', '--apply']);
  expect((await statuses()).find(({ id }) => id === 'missed').busybird.level).toBe(1);
});

test('with only stars in the store, any status gets a rank', async () => {
  const { birds, star, send, summary } = await scene();
  await star(birds(10));
  expect(await send([{ id: 'odd', author: 5, content_html: [], user: { screen_name: {} } }])).toEqual([
    { interest: 0.5 },
  ]);
  expect(await summary()).toBe('raises nothing yet: it has 10 stars, and needs 19 more statuses without one');
});

test.each([
  [0.7, 'At that rate it needs about 15 more stars'],
  [0.55, 'That does not clearly beat chance'],
])('at an AUC of %d from 12 stars, it says "%s"', (auc, outlook) => {
  expect(describeSelfTest({ stars: 12, others: 1000, auc })).toContain(outlook);
});

test('the summary of a plugin that fails is its failure, and the other rules are still listed', async () => {
  const source = `import { defineFilter, mapStatus } from 'busybird';
    const summarize = () => Promise.reject(new Error('no figures'));
    export default defineFilter({ name: 'shy', description: '', create: () => Object.assign(mapStatus((s) => s), { summarize }) });`;
  const config = { plugins: ['./shy.js'], timelines: { home: { filters: [{ type: 'shy' }, { type: 'interest' }] } } };
  const { stdout } = await busybird(folderWith({ 'busybird.yaml': config, 'shy.js': source }), ['rules']);
  expect(stdout).toMatch(/^shy \(\w+\): its summary failed: no figures$/m);
  expect(stdout).toMatch(/^interest \(\w+\): raises nothing yet: it needs 10 more stars$/m);
});
