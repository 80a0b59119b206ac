import { expect, test } from 'vitest';
import { compileCondition } from '../../src/expression/condition.ts';
import { write } from '../support/folder.ts';
import { startRouter } from '../support/router.ts';

const muting = (muted) => ({
  lists: { muted },
  timelines: { home: { filters: [{ type: 'drop', when: 'mentions(lists.muted) || author in lists.muted' }] } },
});

test('a list’s file may have any case, line ends and blank lines, and is read again when saved', async () => {
  const files = { 'muted.txt': '\uFEFFCrypto\r\n\r\n  black FRIDAY \rZoë\n\n' };
  const { main, folder, runtime } = await startRouter(muting('muted.txt'), { files });
  const add = () =>
    main.timeline('home').add([{ text: 'crypto!' }, { text: 'Black Friday' }, { author: 'ZOË' }, { text: 'rust' }]);
  expect(await add()).toBe(1);
  write(folder, { 'muted.txt': 'rust' });
  expect(await runtime.reload()).toBe(true);
  expect(await add()).toBe(3);
});

test('a missing file and an unknown list are mistakes', async () => {
  await expect(startRouter(muting('gone.txt'))).rejects.toThrow('there is no file');
  await expect(startRouter({ ...muting([]), lists: { mutes: [] } })).rejects.toThrow('did you mean "mutes"?');
});

test.each([
  'size(lists.a) == 2 && lists["b-c"].size() == 0',
  'lists.a.exists(word, text.contains(word))',
  'tags.exists(tag, tag in lists.a)',
  'lists.a[0] == "x" && lists.a.join("") == "xY"',
  'mentions(lists.a + ["z"]) && !mentions(lists["b-c"])',
  '"x" in lists[source + "a"]',
])('a list is a list to CEL: %s', (condition) => {
  expect(compileCondition(condition, { a: ['x', 'Y'], 'b-c': [] })({ text: 'x', tags: ['y'] }, 0)).toBe(true);
});
