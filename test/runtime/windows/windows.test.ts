import { TestClock } from 'busybird/testing';
import { expect, test } from 'vitest';
import { busybird, spawnCommand, until } from '../../support/command.ts';
import { follow } from '../../support/feed.ts';
import { write } from '../../support/folder.ts';
import { plugin } from '../../support/plugins.ts';
import { startRouter } from '../../support/router.ts';

const MINUTE = 60_000;
const hold = (keys) => ({ type: 'hold', ...keys });
const mark = (name) => ({ type: 'set', name, fields: { text: `{{ text }}${name}` } });

/** `wait` moves the clock, and resolves once all that is due by then has gone on. */
function withWaiting(router, clock) {
  const held = () => router.runtime.router.getHeld();
  return {
    ...router,
    clock,
    held: async () => (await held()).map(({ status }) => status.text),
    arrived: async () => (await router.main.storage.getArrivals({ count: 99 })).map(({ status }) => status.text),
    add: (...texts) =>
      router.main.timeline('home').add(texts.map((text) => (typeof text === 'string' ? { text } : text))),
    async wait(minutes) {
      await clock.advance(minutes * MINUTE);
      await until(async () => (await held()).every((one) => Date.parse(one.until) > clock.now()));
    },
  };
}

async function start(filters, more = {}, options = {}) {
  const { clock = new TestClock() } = options;
  const router = await startRouter({ timelines: { home: { filters } }, ...more }, { ...options, clock });
  const edit = async (timelines) => {
    write(router.folder, { 'busybird.yaml': { ...more, timelines } });
    expect(await router.runtime.reload()).toBe(true);
  };
  return { ...withWaiting(router, clock), edit };
}

test('`for` alone delays each by itself, and the filters on either side run once', async () => {
  const { add, wait, arrived, runtime } = await start([mark('<'), hold({ for: '10m', name: 'nap' }), mark('>')]);
  await add('a');
  await wait(4);
  await add('b');
  expect(await runtime.router.why('b')).toMatchObject([
    { outcome: 'held', filter: 'nap', until: '2024-01-01T00:14:00.000Z' },
  ]);
  await wait(6);
  expect(await arrived()).toEqual(['a<>']);
  await wait(4);
  expect(await arrived()).toEqual(['a<>', 'b<>']);
});

test('`quiet` keeps the last of each burst, `for` bounds a burst, and the others are drops', async () => {
  const { add, wait, arrived, runtime } = await start([
    hold({ quiet: '3m', for: '5m', by: '{{ author }}', keep: 'last' }),
  ]);
  await add({ text: 'other', author: 'y' });
  for (const text of ['1', '2', '3']) await add({ text, author: 'x' }).then(() => wait(2));
  expect(await arrived()).toEqual(['other', '3']);
  const drops = await runtime.router.getDropped('home', { count: 9 });
  expect(drops.map(({ reason }) => reason)).toEqual(Array(2).fill(expect.stringContaining('only the last of the 3')));
});

test('`until` reads its cron line in the configured zone', async () => {
  const { add, runtime } = await start([hold({ until: '0 10 * * *' })], { settings: { time_zone: 'Asia/Tokyo' } });
  await add('a');
  expect(await runtime.router.getHeld()).toMatchObject([{ timeline: 'home', until: '2024-01-01T01:00:00.000Z' }]);
});

test('`cancel_when` drops an open window, even one of the same batch, and otherwise passes', async () => {
  const { add, wait, arrived, runtime } = await start([hold({ for: '5m', cancel_when: 'text == "up"' })]);
  await add('down', 'up');
  await add('down');
  await wait(1);
  await add('up', 'still down');
  await wait(5);
  await add('up');
  expect(await arrived()).toEqual(['still down', 'up']);
  expect(await runtime.router.getDropped('home', { count: 9 })).toHaveLength(4);
});

test('a plugin’s operator gets a window as one batch, and one that nests inWindows is told so', async () => {
  const source = (create) => `import { pipe, takeLast } from 'rxjs';\n${plugin('Filter', create)}`;
  const run = (create) =>
    start([{ type: 'own' }], { plugins: ['./own.mjs'] }, { files: { 'own.mjs': source(create) } });
  const { add, wait, arrived } = await run('() => busybird.inWindows({ for: 60000 }, takeLast(2))');
  for (const text of 'abc') await add(text);
  await wait(1);
  expect(await arrived()).toEqual(['b', 'c']);
  const nested = await run('() => pipe(takeLast(1), busybird.inWindows({ for: 60000 }))');
  await nested.add('a');
  expect([await nested.arrived(), nested.logs.join()]).toEqual([
    ['a'],
    expect.stringContaining('must be the whole of a filter'),
  ]);
});

test('the id of a held status is taken, also for one that passes by the rule', async () => {
  const { add, wait, arrived } = await start([hold({ for: '5m', when: 'text != "by"' })]);
  await add({ id: '1', text: 'first' }, { id: '1', text: 'second' });
  expect(await add({ id: '1', text: 'by' })).toBe(0);
  await wait(5);
  expect(await arrived()).toEqual(['first']);
});

test('an edited rule applies its new times, and a removed one lets go past the filters that have run', async () => {
  const { add, wait, edit, arrived, held } = await start([mark('<'), hold({ for: '1h' }), mark('>')]);
  await add('a');
  await wait(20);
  await add('b');
  await edit({ home: { filters: [mark('<'), hold({ for: '15m' }), mark('>')] } });
  await wait(0);
  expect([await arrived(), await held()]).toEqual([['a<>'], ['b<']]);
  await edit({ home: { filters: [mark('<'), mark('>')] } });
  await wait(0);
  expect(await arrived()).toEqual(['a<>', 'b<>']);
});

test('rules that change places around a hold still meet what waits there once', async () => {
  const dedupe = { type: 'dedupe', by: 'text' };
  const { add, wait, edit, arrived } = await start([dedupe, mark('<'), hold({ for: '1h' }), mark('>')]);
  await add('a');
  await edit({ home: { filters: [mark('new'), mark('>'), hold({ for: '1h' }), dedupe, mark('<')] } });
  await wait(60);
  expect(await arrived()).toEqual(['a<>']);
});

test('a hold that is moved down and then removed lets older statuses meet the rule that it was moved past', async () => {
  const { add, wait, edit, arrived } = await start([hold({ for: '1h' }), mark('<'), mark('>')]);
  await add('a');
  await edit({ home: { filters: [mark('<'), hold({ for: '1h' }), mark('>')] } });
  await add('b');
  await edit({ home: { filters: [mark('<'), mark('>')] } });
  await wait(0);
  expect(await arrived()).toEqual(['a<>', 'b<>']);
});

test('a status that waits for its twin at a later dedupe meets the rules in between once', async () => {
  const filters = [
    hold({ quiet: '1m' }),
    mark('>'),
    { type: 'dedupe', by: 'link' },
    { type: 'drop', when: 'id == "a"' },
  ];
  const { add, wait, arrived } = await start(filters);
  await add(...['a', 'b'].map((id) => ({ id, text: id, busybird: { status_permalink: 'https://a.test/' } })));
  await wait(1);
  expect(await arrived()).toEqual(['b>']);
});

test('an edit reaches a status whose hold has been removed, and which has not gone on yet', async () => {
  const { list, edit, folder, logs, texts } = await follow(['a'], {
    timelines: { home: { filters: [hold({ for: '1h' })] } },
  });
  const create = `() => busybird.mapStatus((status) => { if (globalThis.isDown) throw new Error('down'); return status; })`;
  write(folder, { 'own.mjs': plugin('Filter', create) });
  globalThis.isDown = true;
  await edit({ plugins: ['./own.mjs'], timelines: { home: { filters: [{ type: 'own', on_error: 'fail' }] } } });
  await until(() => logs.some((line) => line.includes('will be tried again')));
  globalThis.isDown = false;
  await list([{ guid: 'a', title: 'b' }]);
  await until(async () => (await texts()).length > 0);
  expect(await texts()).toEqual(['b']);
});

test('holds follow `was`, and a timeline that is removed still gets them', async () => {
  const { add, wait, edit, held, main } = await start([hold({ for: '1h' })]);
  await add('a');
  await edit({ news: { was: 'home', filters: [hold({ for: '1h' })] } });
  await wait(1);
  expect(await held()).toEqual(['a']);
  await edit({ other: {} });
  await wait(0);
  expect(await main.storage.getArrivals({ count: 9 })).toMatchObject([{ timeline: 'news', status: { text: 'a' } }]);
});

test('a clock that is set back starts a window again', async () => {
  const first = await start([hold({ for: '10m' })]);
  await first.add('a');
  await first.stop();
  const { wait, arrived, runtime } = await start(
    [hold({ for: '10m' })],
    {},
    { folder: first.folder, clock: new TestClock(1e12) },
  );
  await until(async () => Date.parse((await runtime.router.getHeld())[0].until) === 1e12 + 10 * MINUTE);
  await wait(10);
  expect(await arrived()).toEqual(['a']);
});

test('what fell due while no router ran goes on at a poll, but not with a draft config', async () => {
  const { add, stop, folder } = await start([hold({ for: '10m' })]);
  await add('a');
  await stop();
  write(folder, { 'draft.yaml': { timelines: { home: {} } } });
  await busybird(folder, ['poll', '-c', 'draft.yaml']);
  expect((await busybird(folder, ['why', 'a'])).stdout).toContain('held for home');
  await busybird(folder, ['poll']);
  expect((await busybird(folder, ['why', 'a'])).stdout).toContain('kept in home');
});

test('a window that a later filter refuses stays, and goes on once that works', async () => {
  const create = `() => busybird.mapStatus((status) => { if (globalThis.isDown) throw new Error('down'); return status; })`;
  const files = { 'own.mjs': plugin('Filter', create) };
  const { add, clock, logs, held, arrived } = await start(
    [hold({ for: '1m' }), { type: 'own', on_error: 'fail' }],
    { plugins: ['./own.mjs'] },
    { files },
  );
  await add('a');
  globalThis.isDown = true;
  await clock.advance(MINUTE);
  await until(() => logs.some((line) => line.includes('will be tried again')));
  expect(await held()).toEqual(['a']);
  globalThis.isDown = false;
  await clock.advance(MINUTE);
  await until(async () => (await arrived()).length === 1);
});

test('what another process adds to a window that is just going on is not left behind', async () => {
  const create = '() => busybird.mapStatus(async (status) => (await globalThis.pause?.(), status))';
  const pause = { type: 'own', timeout: '1d' };
  const timelines = {
    home: { filters: [{ type: 'copy', to: 'later' }, pause] },
    later: { filters: [hold({ quiet: '5m' }), pause] },
  };
  const { add, clock, folder, texts } = await start(
    [],
    { plugins: ['./own.mjs'], timelines },
    { files: { 'own.mjs': plugin('Filter', create) } },
  );
  await add('a');
  // The command joins the window in the same millisecond, and commits once the router has read the window.
  write(folder, {
    'pause.mjs': `Date.now = () => ${clock.now()};
      globalThis.pause = () => new Promise((resume) => { console.log('joined'); process.stdin.on('end', resume).resume(); });`,
  });
  const command = spawnCommand(folder, ['post', 'home', 'b'], { NODE_OPTIONS: '--import=./pause.mjs' });
  await until(() => command.output.stdout.includes('joined'));
  globalThis.pause = () => {
    globalThis.pause = undefined;
    command.child.stdin.end();
    return command.exited;
  };
  await clock.advance(5 * MINUTE);
  await until(async () => (await texts('later')).includes('a'));
  await clock.advance(MINUTE);
  await until(async () => (await texts('later')).includes('b'));
});

test('backfill that shares a window with a live entry uses up none of a later rate', async () => {
  const clock = new TestClock();
  const filters = [hold({ quiet: '10m' }), { type: 'throttle', rate: '1/1h', by: '{{ author }}', action: 'drop' }];
  const router = await follow(['b', 'a'], { timelines: { home: { filters } } }, {}, { clock });
  const { wait, list, arrived } = withWaiting(router, clock);
  await list(['c', 'b', 'a']);
  await list(['d', 'c', 'b', 'a']);
  await wait(10);
  expect((await arrived()).sort()).toEqual(['a', 'b', 'c']);
});

test('a full window closes early', async () => {
  const { main, runtime } = await start([hold({ quiet: '1h' })]);
  await main.timeline('home').add(Array(10_001).fill({ text: 'x' }));
  await until(async () => (await main.timeline('home').getUnackedCounts()).total === 10_000);
  expect(await runtime.router.getHeld()).toHaveLength(1);
});

test.each(['timeline', 'input'])(
  'at the rule of a %s, entries keep their feed and backfill mark, and edits correct them',
  async (owner) => {
    const clock = new TestClock();
    const filters = [mark('<'), hold({ quiet: '10m' }), mark('>')];
    const [config, keys] = owner === 'input' ? [{}, { filters }] : [{ timelines: { home: { filters } } }, {}];
    const router = await follow(['old'], config, keys, { clock });
    const { wait, list, main, runtime, arrived } = withWaiting(router, clock);
    await list(['new', 'old']);
    await list([{ guid: 'new', title: 'newer' }, 'old']);
    await wait(10);
    const [{ id: feed }] = await runtime.router.getFeeds();
    expect(await main.storage.getArrivals({ count: 9 })).toMatchObject([
      { origin: 'backfill', status: { text: 'old<>', busybird: { feed } } },
      { origin: 'live', status: { text: 'newer<>', busybird: { feed } } },
    ]);
    expect((await runtime.router.why('new')).map(({ outcome }) => outcome)).toEqual(['kept', 'replaced']);
    await list([{ guid: 'new', title: 'newest' }, 'old']);
    expect(await arrived()).toEqual(['old<>', 'newest<>']);
  },
);

test('preview says that it would hold and goes on, and refilter passes a window untouched', async () => {
  const { folder, edit, texts } = await follow(['a']);
  await edit({ timelines: { home: { filters: [hold({ for: '1h', keep: 'last' }), mark('>')] } } });
  expect((await busybird(folder, ['preview'])).stdout).toMatch(/changed +a>\n.*would hold it: from .* until /);
  await busybird(folder, ['refilter', 'home', '--apply']);
  expect(await texts()).toEqual(['a>']);
});

test('a window can be let go early, however long its rule waits', async () => {
  const { add, arrived, runtime } = await start([hold({ for: '36500d' })]);
  await add('a');
  await runtime.router.releaseHeld();
  expect(await arrived()).toEqual(['a']);
});
