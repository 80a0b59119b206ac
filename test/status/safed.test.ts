import { safed } from 'busybird';
import { expect, test } from 'vitest';

const data = { list: [0, 1, 2], inner: { text: 'abc', none: null } };

test('a path gives its value or list', () => {
  expect(safed(data).original()).toBe(data);
  expect([safed(data).val('list', 1), safed(data).val('list', -1), safed(data).array('list')]).toEqual([
    1,
    2,
    [0, 1, 2],
  ]);
  expect([safed(data).array('inner'), safed(null).array('list')]).toEqual([[], []]);
});

test.each(['no.such', 'list.length', 'list.9', 'inner.text.0', 'inner.none.x', 'constructor'])(
  '%s gives nothing',
  (path) => {
    expect(safed(data).val(...path.split('.'))).toBeUndefined();
  },
);
