import { expect, test } from 'vitest';
import { busybird, startCommand } from '../support/command.ts';
import { folderWith } from '../support/folder.ts';
import { startRouter } from '../support/router.ts';

const hold = (name) => ({ name, type: 'hold', for: '1h' });
const TIMELINES = { home: { filters: [hold('first'), hold('second')] }, work: { filters: [hold('later')] } };

test('held lists and releases by rule and timeline, and a later window holds again', async () => {
  const folder = folderWith({ 'busybird.yaml': { timelines: TIMELINES } });
  const run = (...args: string[]) => busybird(folder, args);
  const held = async (...args: string[]) => JSON.parse((await run('held', '--json', ...args)).stdout);
  await run('post', 'home', 'one');
  await run('post', 'work', 'two');
  expect((await run('held', '--rule', 'later')).stdout).toMatch(/TEXT\nwork +later .* in 60m +two\n$/);
  expect(await run('held', '--rule', 'latr')).toMatchObject({
    code: 1,
    stdout: '',
    stderr: expect.stringContaining('did you mean "later"'),
  });
  expect(await held('--release')).toEqual({ released: 2, pending: 0 });
  expect((await held()).held).toMatchObject([{ timeline: 'home', filter: 'second', status: { text: 'one' } }]);
  expect(await held('--timeline', 'work')).toEqual({ held: [] });
});

test('/held.json and the reader page through what waits', async () => {
  const outputs = { api: { type: 'web-api' }, reader: { type: 'web-ui' } };
  const { get, runtime } = await startRouter({ timelines: TIMELINES, outputs });
  const statuses = (name) => Array.from({ length: 30 }, (_, index) => ({ id: name + index, text: `<i>${name}` }));
  for (const name of ['home', 'work']) await runtime.router.timeline(name).add(statuses(name));

  const first = (await get('/held.json?count=40')).body;
  const second = (await get(`/held.json?count=20&cursor=${encodeURIComponent(first.cursor)}`)).body;
  expect(second.cursor).toBeNull();
  expect(new Set([...first.held, ...second.held].map(({ status }) => status.id)).size).toBe(60);
  expect((await get('/held.json?timeline=work')).body.held).toHaveLength(30);
  expect((await get('/held.json?rule=none')).status).toBe(400);

  const page = (await get('/ui/held')).text;
  expect(page.match(/held by/g)).toHaveLength(50);
  expect(page).not.toContain('<i>');
  const next = (await get(/href="([^"]*)">More/.exec(page)?.[1] ?? '')).text;
  expect(next.match(/held by/g)).toHaveLength(10);
  expect((await get('/ui/drops?q=work7')).text).toContain('held by “later”');
});

test('beside a router, --release returns once the router has stored what it counts', async () => {
  const folder = folderWith({ 'busybird.yaml': { timelines: TIMELINES, outputs: { api: { type: 'web-api' } } } });
  const { get } = await startCommand(folder);
  await busybird(folder, ['post', 'work', 'one']);
  expect((await busybird(folder, ['held', '--release'])).stdout).toBe('released 1 status\n');
  expect((await get('/timelines/work/statuses.json')).body.statuses).toMatchObject([{ text: 'one' }]);
});
