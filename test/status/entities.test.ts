import { splitWithEntities } from 'busybird';
import fc from 'fast-check';
import { expect, test } from 'vitest';

const texts = (text: string, entities?: unknown) => splitWithEntities(text, entities).map((segment) => segment.text);

test('segments are in order of their indices, which count code points', () => {
  const [tag, url] = [{ indices: [2, 4] }, { indices: ['4', '9'] }];
  expect(splitWithEntities('🐦 #a🐦', { urls: [url], tags: [tag] })).toEqual([
    { text: '🐦 ', start: 0, end: 2, type: null, entity: null },
    { text: '#a', start: 2, end: 4, type: 'tags', entity: tag },
    { text: '🐦', start: 4, end: 9, type: 'urls', entity: url },
  ]);
});

test('a malformed entity is ignored', () => {
  const bad = [[2, 1], [-1, 2], ['x', 2], [0.5, 2], [null, 2], [1], [7, 9], 'no'].map((indices) => ({ indices }));
  expect(texts('abc', { a: [...bad, null, {}], b: 'no list' })).toEqual(['abc']);
});

test('empty texts and entities', () => {
  expect([texts(''), texts('', {}), texts('ab', { a: [{ indices: [1, 1] }] })]).toEqual([[''], [], ['a', '', 'b']]);
  expect(() => texts(null as never)).toThrow('text must be a string');
});

test('the segments add up to the text, even when entities overlap', () => {
  const entities = fc.array(fc.record({ indices: fc.array(fc.integer({ min: -2, max: 14 }), { maxLength: 3 }) }));
  const property = fc.property(
    fc.string({ unit: 'binary' }),
    entities,
    (text, a) => texts(text, { a }).join('') === text,
  );
  fc.assert(property, { seed: 1 });
});
