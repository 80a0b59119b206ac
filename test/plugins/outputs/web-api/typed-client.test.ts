import { spawnSync } from 'node:child_process';
import { readFileSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { Validator } from '@seriousme/openapi-schema-validator';
import openapiTS, { astToString } from 'openapi-typescript';
import { expect, test, vi } from 'vitest';
import { folderWith } from '../../../support/folder.ts';
import { startRouter } from '../../../support/router.ts';

// The generator needs the compiler API of TypeScript 5. This package has that, and no `tsc` to displace the project's.
vi.mock('typescript', async () => ({ default: (await import('@ts-morph/common')).ts }));

const CONFIG = {
  timelines: { home: { filters: [{ type: 'drop', name: 'ads', when: 'text == "Sponsored"' }] } },
  outputs: { api: { type: 'web-api' } },
};

test('/openapi.json is valid, and each operation has an id of its own', async () => {
  const { body } = await (await startRouter(CONFIG)).get('/openapi.json');
  expect(await new Validator().validate(body)).toEqual({ valid: true });
  const ids = Object.values(body.paths).flatMap((path) => Object.values(path).map(({ operationId }) => operationId));
  expect(ids).toEqual([...new Set(ids.filter(Boolean))]);
});

test('a client that is generated from it compiles in strict mode, and drives a router', async () => {
  const { get, url } = await startRouter(CONFIG);
  const folder = folderWith({
    'package.json': '{ "type": "module" }',
    'schema.ts': astToString(await openapiTS((await get('/openapi.json')).body)),
    'client.ts': readFileSync(new URL('typed-client.ts', import.meta.url), 'utf8'),
  });
  symlinkSync(resolve('node_modules'), join(folder, 'node_modules'));
  const compiler = [resolve('node_modules/typescript/bin/tsc'), '--strict', '--module', 'nodenext', 'client.ts'];
  const { status, stdout } = spawnSync(process.execPath, compiler, { cwd: folder, encoding: 'utf8' });
  expect({ status, stdout }).toEqual({ status: 0, stdout: '' });

  const { drive } = await import(join(folder, 'client.js'));
  expect(await drive(url)).toEqual({
    counts: [2, 1, 1],
    acked: ['a'],
    found: ['kernel news'],
    outcome: 'dropped',
    error: expect.stringContaining('new'),
  });
});
