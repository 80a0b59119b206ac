import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseLongJson } from '../../src/http/server/long-json.ts';
import { parseJson, stringifyJson } from '../../src/status/json.ts';
import { decodeUnicode, decodeUnicodeInPieces } from '../../src/text/decode.ts';
import { startRouter } from '../support/router.ts';

const CONFIG = { timelines: { home: {} }, outputs: { api: { type: 'web-api' } } };
const STATUSES = '/timelines/home/statuses.json';
const statusOf = (id: number) =>
  `{"id":"${id}","n":900719925474099312${id},"text":"鳥🐦 \\"],[{\\\\ ${'é'.repeat(id % 900)}","tags":["a",[{}]]}`;
const LIST = `[${Array.from({ length: 400 }, (_, id) => statusOf(id)).join(',')}]`;

function finish<T>(work: Generator<void, T>) {
  for (let steps = 0; ; steps++) {
    const { done, value } = work.next();
    if (done) return { value, steps };
  }
}

function outcomeOf(parse: () => unknown) {
  try {
    return stringifyJson(parse());
  } catch (error) {
    return (error as Error).message.replace(/ \(line \d+ column \d+\)$/, '');
  }
}

const piecesOf = (json: string) => json.match(/.{1,997}/gs) ?? [];
const expectSameOutcome = (json: string) =>
  expect(outcomeOf(() => finish(parseLongJson(piecesOf(json))).value)).toBe(outcomeOf(() => parseJson(json)));

test('a long list is parsed in many steps, and keeps its long integers', () => {
  const { value, steps } = finish(parseLongJson(piecesOf(LIST)));
  expect(stringifyJson(value)).toBe(LIST);
  expect(steps).toBeGreaterThan(8);
});

test('a piece may end anywhere, even inside an escape', () => {
  const json = `[${statusOf(1)},${statusOf(2)}]`;
  expect(stringifyJson(finish(parseLongJson([...json])).value)).toBe(json);
});

const GAP = ' '.repeat(70_000);

test.each([
  ['an object', `{"a":${LIST},"b":${LIST}}`],
  ['space around', `${GAP}${LIST}${GAP}`],
  ['an empty list', `[${GAP}${GAP}]`],
  ['a first comma', `[${GAP},${GAP}1]`],
  ['a last comma', `${LIST.slice(0, -1)},]`],
  ['two commas', `${LIST.slice(0, -1)},${GAP},${GAP}1]`],
  ['two lists', `${LIST}\n${LIST}`],
  ['the wrong bracket', `${LIST.slice(0, -1)}}`],
  ['a space that JSON does not know', `\u00a0${LIST}`],
])('long JSON with %s gives what it would at once', (_, json) => expectSameOutcome(json));

test('a fault anywhere in a long list gets the error that it would at once', () => {
  const stray = fc.constantFrom('', ...'"\\,:[]{}x1\n');
  fc.assert(
    fc.property(fc.nat(399), fc.integer({ min: -3, max: 70 }), stray, fc.nat(1), (id, shift, put, taken) => {
      const at = Math.max(LIST.indexOf(`{"id":"${id}"`) + shift, 0);
      expectSameOutcome(LIST.slice(0, at) + put + LIST.slice(at + taken));
      expectSameOutcome(LIST.slice(0, at));
    }),
    { seed: 1 },
  );
});

const utf32 = (text: string) => Buffer.from(Uint32Array.from(text, (one) => one.codePointAt(0) ?? 0).buffer);
const BIRDS = `[${'🐦'.repeat(50_000)}`;

test.each([
  ['UTF-8', Buffer.from(`\ufeff${BIRDS}!`)],
  ['UTF-16LE', Buffer.from(BIRDS, 'utf16le')],
  ['UTF-16BE', Buffer.from(`\ufeff${BIRDS}`, 'utf16le').swap16()],
  ['UTF-32LE', utf32(BIRDS)],
  ['UTF-32BE', utf32(BIRDS).swap32()],
])('%s is decoded in pieces as it is at once', (_, bytes) => {
  expect(finish(decodeUnicodeInPieces(bytes)).value?.join('')).toBe(decodeUnicode(bytes));
  expect(decodeUnicode(bytes)).toContain(BIRDS);
  expect(finish(decodeUnicodeInPieces(bytes.subarray(0, -2))).value).toBeUndefined();
});

test('a long body is stored whole, or refused whole', async () => {
  const { post } = await startRouter(CONFIG);
  const error = `the body is not valid JSON: ${outcomeOf(() => JSON.parse(`${LIST}]`))}`;
  expect(await post(STATUSES, `${LIST}]`)).toMatchObject({ status: 400, body: { error } });
  expect(await post(STATUSES, GAP + GAP)).toMatchObject({ body: { error: expect.stringContaining('is empty') } });
  expect(await post(STATUSES, LIST)).toMatchObject({ status: 200, body: { count: 400 } });
});

test('a long integer is found wherever it lies', () => {
  for (let shift = 0; shift < 40; shift++) {
    const json = `["${'1'.repeat(shift % 15)}${'x'.repeat(shift)}",9007199254740993]`;
    expect(stringifyJson(parseJson(json))).toBe(json);
  }
});

test('each status of a batch may have 1,000,000 values', () => {
  const status = `{"a":[${Array(999_998).fill(0)}]}`;
  expect(finish(parseLongJson(piecesOf(`[${status},${status}]`))).value).toHaveLength(2);
});
