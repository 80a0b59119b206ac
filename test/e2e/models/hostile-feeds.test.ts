import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseDate } from '../../../src/status/date.ts';
import { BadInputError } from '../../../src/status/errors.ts';
import { CASES, fixture, jsonFeed, NOW, parse, rss } from '../../feed/samples.ts';

/** Parses anything, and fails unless the outcome is sound statuses or a BadInputError. */
function expectStatusesOrRefusal(body: string | Uint8Array): void {
  try {
    for (const status of parse(body).statuses) {
      expect(status.id).toMatch(/^feed:[\da-f]{12}:/);
      expect(parseDate(status.created_at)?.time).toBeLessThanOrEqual(NOW);
      expect(status.busybird?.status_permalink ?? 'http://').toMatch(/^https?:\/\//);
    }
  } catch (error) {
    if (!(error instanceof BadInputError)) throw error;
  }
}

// Quadratic work on a megabyte would run far past the test's time limit.
test.each([
  '<',
  '<a ',
  '<a b="',
  '<a b=\'"',
  '<!--',
  '<![CDATA[',
  '<img ',
  '<script>',
  '&',
  '&#1',
  ' ',
  'a',
  'a@',
  ',',
  'src ',
])('a megabyte of "%s" ends, wherever it stands', (piece) => {
  const run = piece.repeat(1_000_000 / piece.length);
  expectStatusesOrRefusal(run);
  expectStatusesOrRefusal(rss(`<item><description><b/>${run}</description></item>`));
  expectStatusesOrRefusal(jsonFeed({ content_html: `<img srcset="${run}x" style="${run}x" ${run}x>${run}` }));
  for (const name of ['title', 'author', 'link', 'description']) {
    expectStatusesOrRefusal(rss(`<item><${name}><![CDATA[x${run}x]]></${name}></item>`));
  }
});

test('mutated feeds give statuses or a clear error', () => {
  const pieces = [
    '<',
    '>',
    '</',
    '/>',
    '&',
    '&#',
    '"',
    '<![CDATA[',
    ']]>',
    '<!--',
    '<item>',
    '{',
    ']',
    '\0',
    '\xff',
    ':',
  ];
  const mutation = fc.record({
    at: fc.nat(),
    remove: fc.nat(30),
    insert: fc.oneof(
      fc.constantFrom(...pieces).map((piece) => Buffer.from(piece, 'latin1')),
      fc.uint8Array(),
    ),
  });
  const feeds = fc.constantFrom(...CASES.map(({ file }) => fixture(file)));
  fc.assert(
    fc.property(feeds, fc.array(mutation, { minLength: 1 }), (feed, mutations) => {
      let bytes = feed;
      for (const { at, remove, insert } of mutations) {
        const start = at % (bytes.length + 1);
        bytes = Buffer.concat([bytes.subarray(0, start), insert, bytes.subarray(start + remove)]);
      }
      expectStatusesOrRefusal(bytes);
    }),
    { seed: 1, numRuns: 5000 },
  );
});
