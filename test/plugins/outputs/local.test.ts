import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { runOutput } from 'busybird/testing';
import { expect, test } from 'vitest';
import exec from '../../../plugins/outputs/exec.ts';
import file from '../../../plugins/outputs/file.ts';
import { folderWith } from '../../support/folder.ts';

test('file appends lines, starting afresh after a torn one', async () => {
  const path = join(folderWith({ out: '{"torn' }), 'out');
  await runOutput(file, { path }, [{ text: 'a' }]);
  await runOutput(file, { path, template: '{{ timeline }}: {{ text }}' }, [{ text: 'b\nc\x1b' }]);
  expect(readFileSync(path, 'utf8')).toBe('{"torn\n{"text":"a","id":"1"}\nhome: b c\n');
});

test('exec gets the status on standard input, and its failure is told', async () => {
  const path = join(folderWith(), 'out');
  await runOutput(exec, { command: ['tee', path] }, [{ text: '$(a); b' }]);
  expect(JSON.parse(readFileSync(path, 'utf8')).text).toBe('$(a); b');
  await expect(runOutput(exec, { command: ['sh', '-c', 'echo full >&2; exit 3'] }, [{}])).rejects.toThrow(
    'exited with 3: full',
  );
});
