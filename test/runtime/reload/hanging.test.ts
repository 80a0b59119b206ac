import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { TestClock } from 'busybird/testing';
import { describe, expect, test } from 'vitest';
import { spawnCommand, until } from '../../support/command.ts';
import { folderWith, write } from '../../support/folder.ts';
import { plugin, SHOUT } from '../../support/plugins.ts';
import { startRouter } from '../../support/router.ts';

const PLAIN = { timelines: { home: {} } };
const OWN = { plugins: ['./own.ts'], timelines: { home: { filters: [{ type: 'own' }] } } };

const hang = (folder: string) =>
  `new Promise(() => require('node:fs').writeFileSync(${JSON.stringify(join(folder, 'hanging'))}, ''))`;
const untilHanging = (folder: string) => until(() => existsSync(join(folder, 'hanging')));

describe.each([
  ['import', (folder) => `await ${hang(folder)};\n${SHOUT}`],
  ['create', (folder) => plugin('Filter', `() => ${hang(folder)}`)],
])('a plugin whose %s never settles', (step, sourceIn) => {
  async function setUp() {
    const clock = new TestClock();
    const router = await startRouter(PLAIN, { clock });
    write(router.folder, { 'own.ts': sourceIn(router.folder), 'busybird.yaml': OWN });
    await untilHanging(router.folder);
    return { ...router, clock };
  }

  test('times out, and is named', async () => {
    const { clock, logs } = await setUp();
    await until(() => clock.advance(20_000).then(() => logs.join().includes('not reloaded')));
    expect(logs.join()).toMatch(new RegExp(`busybird.yaml:.*own.*: its ${step} timed out after 20s`));
  });

  test('gives way to a save that mends it', async () => {
    const { folder, logs } = await setUp();
    write(folder, { 'own.ts': plugin('Filter', '() => (statuses) => statuses') });
    await until(() => logs.includes('info: reloaded the config'));
    expect(logs.filter((line) => line.startsWith('error'))).toEqual([]);
  });

  test('leaves its reload with the outcome of the next', async () => {
    const { folder, runtime } = await setUp();
    const earlier = runtime.reload();
    write(folder, { 'busybird.yaml': PLAIN });
    expect(await Promise.all([earlier, runtime.reload()])).toEqual([true, true]);
  });

  test('does not hold up a stop', async () => {
    const { runtime, stop } = await setUp();
    const reloading = runtime.reload();
    await stop();
    expect(await reloading).toBe(false);
  });

  test('does not hold up SIGTERM at the start', async () => {
    const folder = folderWith({ 'busybird.yaml': OWN });
    write(folder, { 'own.ts': sourceIn(folder) });
    const { kill } = spawnCommand(folder, ['run']);
    await untilHanging(folder);
    expect(await kill('SIGTERM')).toMatchObject({ code: 0, stderr: expect.not.stringContaining('timed out') });
  });
});
