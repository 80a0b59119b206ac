import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, expect, test } from 'vitest';
import { SecondCore } from '../../src/system/thread/second-core.ts';

function* countTo(last) {
  if (last < 0) throw new Error(`cannot count to ${last}`);
  if (last === Infinity) process.exit(1);
  for (let number = 1; number <= last; number++) yield number;
}

const folder = mkdtempSync(join(tmpdir(), 'busybird-'));
const file = join(folder, 'count.mjs');
writeFileSync(file, `export ${countTo}`);
afterAll(() => rmSync(folder, { recursive: true }));
const core = new SecondCore(pathToFileURL(file).href, countTo);

test('each run gets its own pieces or its own error', async () => {
  expect(await Promise.allSettled([2, -1, 0, 3].map((last) => core.run([last])))).toEqual([
    { status: 'fulfilled', value: [1, 2] },
    { status: 'rejected', reason: new Error('cannot count to -1') },
    { status: 'fulfilled', value: [] },
    { status: 'fulfilled', value: [1, 2, 3] },
  ]);
});

test('a worker that dies fails the runs that wait for it, and the next run gets a new one', async () => {
  const results = await Promise.allSettled([core.run([Infinity]), core.run([1])]);
  expect(results.map(({ status }) => status)).toEqual(['rejected', 'rejected']);
  expect(await core.run([1])).toEqual([1]);
});
