import { expect, test } from 'vitest';
import { rss } from '../../support/site.ts';
import { startPoller } from './poller.ts';

const printing = (out: unknown) => startPoller({ type: 'exec', command: ['cat', 'out'] }, { out });

test.each([
  ['JSON', '[{"text":"a"},{"text":"b"}]'],
  ['JSON Lines', '{"text":"a"}\r\n\r\n{"text":"b"}\r\n'],
  ['UTF-16', Buffer.from('\ufeff{"text":"a"}\n{"text":"b"}', 'utf16le')],
  ['indented values', '{\n  "text": "a"\n}\n{\n  "text": "b"\n}\n'],
  ['RSS', rss(['a', 'b'])],
  ['JSON Feed', { version: 'https://jsonfeed.org/version/1.1', items: ['a', 'b'].map((id) => ({ id, title: id })) }],
])('reads %s', async (_, output) => {
  const input = await printing(output);
  expect(await input.poll()).toBeUndefined();
  expect(await input.texts()).toEqual(['a', 'b']);
});

test('empty output is no news, and a bad line is named', async () => {
  expect(await (await printing('\n')).poll()).toBeUndefined();
  expect(await (await printing('{"text":"a"}\n\noops\n')).poll()).toMatch(/line 3 /);
});

test.each([
  [{ command: ['sh', '-c', 'echo $WHY >&2; exit 3'], env: { WHY: 'sad' } }, /exited with 3: sad/],
  [{ command: ['no such program'] }, /is a list/],
  [{ command: ['sleep', '60'], timeout: '20ms' }, /20ms/],
  [{ command: ['yes'], max_size: '1MB' }, /limit of 1/],
])('%j fails', async (options, error) => {
  expect(await (await startPoller({ type: 'exec', ...options })).poll()).toMatch(error);
});

test('JSON in a code page needs its encoding', async () => {
  const out = Buffer.from('{"text":"\xc4\xe0"}', 'latin1');
  expect(await (await printing(out)).poll()).toMatch(/not valid UTF-8/);
  const input = await startPoller({ type: 'exec', command: ['cat', 'out'], encoding: 'windows-1251' }, { out });
  await input.poll();
  expect(await input.texts()).toEqual(['Да']);
});
