import { decodeHTMLStrict } from 'entities/decode';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeReferences } from '../../src/text/references.ts';

test('the shortcuts decode as the full table does', () => {
  const piece = fc.constantFrom(...'& ; lt gt quot amp &lt; &amp; &lambda; &#38; &#x3c; &copy é'.split(' '));
  fc.assert(
    fc.property(fc.string({ unit: piece }), (text) => {
      expect(decodeReferences(text)).toBe(decodeHTMLStrict(text));
    }),
    { seed: 1, numRuns: 1000 },
  );
});
