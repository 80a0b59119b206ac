import fc from 'fast-check';
import { expect, test } from 'vitest';
import { copyJson, equalsCopy } from '../../src/status/copy.ts';
import { parseJson, stringifyJson } from '../../src/status/json.ts';

const RUNS = { seed: 1, numRuns: 500 };
const key = fc.constantFrom('a', 'b', '0', '__proto__', 'constructor', 'toJSON');
const odd = {
  key,
  withDate: true,
  withMap: true,
  withBoxedValues: true,
  withNullPrototype: true,
  withSparseArray: true,
};

test('a copy is what a trip through JSON gives', () => {
  fc.assert(
    fc.property(fc.object(odd), (value) => {
      expect(stringifyJson(copyJson(value))).toBe(stringifyJson(value));
    }),
    RUNS,
  );
});

test('a value equals a copy exactly when they hold the same', () => {
  const small = fc.object({ key, maxDepth: 1, maxKeys: 2, values: [fc.constantFrom(1, '1', null)] });
  const sorted = (_, value) =>
    Object.getPrototypeOf(value ?? 0) === Object.prototype ? [null, Object.entries(value).sort()] : value;
  fc.assert(
    fc.property(small, small, (one, other) => {
      expect(equalsCopy(one, copyJson(one))).toBe(true);
      expect(equalsCopy(one, copyJson(other))).toBe(JSON.stringify(one, sorted) === JSON.stringify(other, sorted));
    }),
    RUNS,
  );
});

test('a change to a copy leaves the original alone, and shows', () => {
  const status = { tags: ['a'], user: { name: 'b' } };
  const copy = copyJson(status);
  copy.tags.push('c');
  expect(status.tags).toEqual(['a']);
  expect(equalsCopy(copy, status)).toBe(false);
});

test('a long integer keeps its digits', () => {
  const json = '{"id":12345678901234567891}';
  expect(stringifyJson(copyJson(parseJson(json)))).toBe(json);
});
