import { parseJson, type Status, stringifyJson } from 'busybird';
import { runFilter } from 'busybird/testing';
import { expect, test } from 'vitest';
import exec from '../../../plugins/filters/exec.ts';

test('what the command prints goes on, with long integers whole', async () => {
  const given = parseJson('[{"text":"ad"},{"text":"news $(x)","n":9007199254740993}]') as Status[];
  expect(stringifyJson(await runFilter(exec, { command: ['sed', '/"ad"/d'] }, given))).toBe(
    '[{"text":"news $(x)","n":9007199254740993}]',
  );
});

test.each([
  [['echo', 'oops'], 'not JSON'],
  [['echo', '5'], 'instead of a status'],
  [['false'], 'exited with 1'],
])('%j fails', async (command, cause) => {
  await expect(runFilter(exec, { command }, [{}])).rejects.toThrow(cause);
});
