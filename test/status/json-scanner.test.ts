import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ArrayCutter } from '../../src/cli/imports/json-array.ts';
import { readJson } from '../../src/feed/json-text.ts';
import { parseLongJson } from '../../src/http/server/long-json.ts';
import { ItemCutter } from '../../src/runtime/moving-in/item-cutter.ts';
import { JSON_VALUES } from '../../src/socket/json-values.ts';
import { parseBoundedJson } from '../../src/status/json-limits.ts';
import { JsonScanner } from '../../src/status/json-scanner.ts';

const SEEDED = { seed: 27, numRuns: 300 };

const tricky = fc.string({ unit: fc.constantFrom(...'"\\[]{},: \nué鳥🐦1') });
const { value, object } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 4 },
    tricky,
    fc.integer(),
    fc.constantFrom(null, true, -1.5e-7),
    tie('list'),
    tie('object'),
  ),
  list: fc.array(tie('value'), { maxLength: 4 }),
  object: fc.dictionary(tricky, tie('value'), { maxKeys: 4 }),
}));
const jsonOf = (values) =>
  fc.tuple(values, fc.constantFrom('', ' ', '\t')).map(([one, indent]) => JSON.stringify(one, null, indent));
const chunksOf = (whole, size) =>
  Array.from({ length: Math.ceil(whole.length / size) }, (_, index) => whole.slice(index * size, (index + 1) * size));

function measure(parsed) {
  if (typeof parsed !== 'object' || parsed === null) return { values: 1, containers: 0, deepest: 0 };
  const inner = Object.values(parsed).map(measure);
  const total = (key) => inner.reduce((sum, one) => sum + one[key], 1);
  const deepest = 1 + Math.max(0, ...inner.map((one) => one.deepest));
  return { values: total('values'), containers: total('containers'), deepest };
}

function scan(codes) {
  const scanner = new JsonScanner();
  let deepest = 0;
  for (const code of codes) {
    scanner.read(code);
    deepest = Math.max(deepest, scanner.depth);
  }
  expect([scanner.depth, scanner.isInString]).toEqual([0, false]);
  return { values: scanner.values, containers: scanner.containers, deepest };
}

test('it counts what JSON.parse builds, in characters and in bytes', () =>
  fc.assert(
    fc.property(jsonOf(value), (json) => {
      const expected = measure(JSON.parse(json));
      expect(scan(json.split('').map((unit) => unit.charCodeAt(0)))).toEqual(expected);
      expect(scan(Buffer.from(json))).toEqual(expected);
    }),
    SEEDED,
  ));

test('all that cut JSON with it agree with JSON.parse, wherever the chunks break', () =>
  fc.assert(
    fc.property(jsonOf(fc.array(object)), fc.integer({ min: 1, max: 40 }), (json, size) => {
      const items = JSON.parse(json);
      const wrapped = `{"items":${json}}`;
      const [array, cutter, body] = [new ArrayCutter(), new ItemCutter(), parseLongJson(chunksOf(json, size))];
      let step = body.next();
      while (!step.done) step = body.next();
      const fromLines = json.split('\n').flatMap((line) => [...array.cut(line)]);
      const fromBytes = chunksOf(Buffer.from(wrapped), size).flatMap((bytes) => cutter.cut(bytes));

      expect(step.value).toEqual(items);
      expect(fromLines.map(({ text }) => JSON.parse(text))).toEqual(items);
      expect(fromBytes.map((text) => JSON.parse(text))).toEqual(items);
      expect(readJson(`${wrapped}]"`)).toEqual({ value: { items }, isCutOff: false });
      expect(JSON_VALUES.frameFinder()(Buffer.from(json + json))?.end).toBe(Buffer.byteLength(json));
    }),
    SEEDED,
  ));

test('a feed or an answer of too many lists and objects is refused before it is parsed', () => {
  const unfinished = `{"items":[${'{},'.repeat(2_000_000)}`;
  expect(() => readJson(unfinished)).toThrow('limit of 2000000');
  expect(() => parseBoundedJson(unfinished)).toThrow('limit of 2000000');
});
