import fc from 'fast-check';
import { expect, test } from 'vitest';
import { truncate } from '../../src/text/truncate.ts';

test.each([
  ['fits', 4, 'fits'],
  ['one two', 5, 'one…'],
  ['ab👩‍🔬cd', 7, 'ab…'],
  ['🇯🇵🇫🇷🇩🇪', 7, '🇯🇵…'],
  ['abe\u0301cd', 4, 'ab…'],
  ['abc', 1, '…'],
  ['abc', 0, ''],
])('%s within %i is %j', (text, max, cut) => {
  expect(truncate(text, max)).toBe(cut);
});

test('the result is well formed and within any measure', () => {
  const measures = fc.constantFrom(Buffer.byteLength, (text: string) => encodeURIComponent(text).length);
  fc.assert(
    fc.property(fc.string({ unit: 'grapheme' }), fc.nat(40), measures, (text, max, measure) => {
      const cut = truncate(text, max, measure);
      return measure(cut) <= max && cut.isWellFormed();
    }),
    { seed: 1 },
  );
});
