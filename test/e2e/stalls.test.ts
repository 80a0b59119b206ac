import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { startCommand, until } from '../support/command.ts';
import { folderWith, write } from '../support/folder.ts';

const COUNTING_SAMPLES = { NODE_OPTIONS: `--import=${new URL('../support/count-samples.js', import.meta.url)}` };

/** No sample can be taken during a native call, so this child has to last longer than the half second that earns a warning. */
const SLEEP = `process.execPath, ['-e', 'setTimeout(() => {}, 900)']`;
const SPIN = 'repeatUntilSampled(() => {});';
const WAIT = 'repeatUntilSampled(() => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 100));';

/** `create` is on line 4. */
const plugin = (kind: string, name: string, create: string) => `import * as busybird from 'busybird';
import { execFileSync, spawnSync } from 'node:child_process';
export default busybird.define${kind}({ name: '${name}', description: 'Blocks.',
  create: (options, context) => ${create},
});`;
const filter = (name: string, body: string) =>
  plugin('Filter', name, `busybird.mapStatus(async (status) => { ${body} return status; })`);

const config = (filters: string[], more: object = {}) => ({
  plugins: filters.map((name) => `./${name}.ts`),
  timelines: { home: null, ...Object.fromEntries(filters.map((type) => [type, { filters: [{ type }] }])) },
  outputs: { api: { type: 'web-api' } },
  ...more,
});

const warningsIn = (log: string) =>
  Array.from(
    log.replaceAll('\\"', '"').matchAll(/the (.+?) blocked the process for [\d.]+s \((.+?)\)/g),
    ([, name, line]) => `${name} ${line}`,
  );

test('a filter is named once, however it blocks', async () => {
  const ways = {
    loop: SPIN,
    later: `await new Promise((resolve) => setTimeout(resolve, 10)); ${SPIN}`,
    wait: WAIT,
    exec: `execFileSync(${SLEEP});`,
    spawn: `spawnSync(${SLEEP});`,
    whole: `(await import('child_process')).default.spawnSync(${SLEEP});`,
    pattern: `repeatUntilSampled(() => /^(a+)+b/.test('a'.repeat(24)));`,
    library: `repeatUntilSampled(() => busybird.htmlToText('<p>a</p>'.repeat(999)));`,
  };
  const names = Object.keys(ways);
  const files = Object.fromEntries(Object.entries(ways).map(([name, body]) => [`${name}.ts`, filter(name, body)]));
  const { post, kill, output } = await startCommand(
    folderWith({ ...files, 'busybird.yaml': config(names) }),
    COUNTING_SAMPLES,
  );
  for (const name of ['wait', ...names]) await post(`/timelines/${name}/statuses.json`, { text: name });
  expect((await kill('SIGTERM')).code).toBe(0);
  expect(warningsIn(output.stderr).sort()).toEqual(names.map((name) => `filter "${name}" ${name}.ts:4`).sort());
  expect(output.stdout + output.stderr).not.toMatch(/debugger/i);
});

test('an input, a delivery, a route and a timer are named, in plugins that a reload brings', async () => {
  const folder = folderWith({ 'busybird.yaml': config([]) });
  const { post, get, output } = await startCommand(folder, COUNTING_SAMPLES);
  write(folder, {
    'spin.ts': `export function spin() { ${SPIN} }`,
    'in.ts': `${plugin('Input', 'in', '({ poll: async () => { spin(); return []; } })')} import { spin } from './spin.ts';`,
    'out.ts': `${plugin('Output', 'out', '({ deliver: async () => spin() })')} import { spin } from './spin.ts';`,
    'page.ts': plugin(
      'Output',
      'page',
      `({ routes: (app) => { app.get('/page', async () => { ${WAIT} return {}; }); } })`,
    ),
    'timer.ts': filter('timer', `setTimeout(() => { ${WAIT} }, 10);`),
    'busybird.yaml': config(['timer'], {
      plugins: ['./in.ts', './out.ts', './page.ts', './timer.ts'],
      inputs: { in: { type: 'in', to: 'home' } },
      outputs: { api: { type: 'web-api' }, out: { type: 'out', from: 'timer' }, page: { type: 'page' } },
    }),
  });
  await until(() => output.stderr.includes('reloaded the config'));
  await post('/inputs/in/poll.json');
  await get('/page');
  await post('/timelines/timer/statuses.json', { text: 'a' });
  await until(() => warningsIn(output.stderr).length >= 4);
  expect(warningsIn(output.stderr).sort()).toEqual([
    'filter "timer" timer.ts:4',
    'input "in" spin.ts:1',
    'output "out" spin.ts:1',
    'output "page" page.ts:4',
  ]);
});

test('a plugin is not blamed for the time in which the process was stopped', async () => {
  const body = `(await import('node:fs')).writeFileSync('stopping', ''); process.kill(process.pid, 'SIGSTOP'); for (let step = 0; step < 1e7; step++);`;
  const folder = folderWith({ 'brief.ts': filter('brief', body), 'busybird.yaml': config(['brief']) });
  const { post, child, kill } = await startCommand(folder);
  const posted = post('/timelines/brief/statuses.json', { text: 'a' });
  await until(() => existsSync(join(folder, 'stopping')));
  // This is the length of the stop, not a wait for anything.
  await setTimeout(1500);
  child.kill('SIGCONT');
  expect((await posted).status).toBe(200);
  expect(warningsIn((await kill('SIGTERM')).stderr)).toEqual([]);
});
