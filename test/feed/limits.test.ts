import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseDate } from '../../src/status/date.ts';
import { BadInputError } from '../../src/status/errors.ts';
import { CASES, fixture, item, jsonFeed, NOW, parse, rss, textsOf } from './samples.ts';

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

test('entities made of entities are not expanded', () => {
  const levels = Array.from({ length: 9 }, (_, level) => `<!ENTITY e${level + 1} "${`&e${level};`.repeat(10)}">`);
  const doctype = `<!DOCTYPE rss [<!ENTITY e0 "ha">${levels.join('')}]>`;
  expect(textsOf(doctype + rss('<item><title>&e9;</title></item>'))).toEqual(['&e9;']);
});

test('one entity used many times is expanded only so far', () => {
  const doctype = `<!DOCTYPE rss [<!ENTITY e "${'x'.repeat(1000)}">]>`;
  const [text] = textsOf(doctype + rss(`<item><title>${'&e;'.repeat(100_000)}</title></item>`));
  expect(text?.length).toBeLessThan(1_500_000);
});

test('an external entity stays as it is written', () => {
  const doctype = '<!DOCTYPE rss [<!ENTITY e SYSTEM "cases.json">]>';
  expect(textsOf(doctype + rss('<item><title>&e;</title></item>'))).toEqual(['&e;']);
});

test('a long base does not multiply through short links', () => {
  const html = '<a href=x>'.repeat(10_000);
  const status = item(`<link>/${'a'.repeat(4000)}/</link><description><![CDATA[${html}]]></description>`);
  expect(status.content_html?.length).toBeLessThan(html.length * 12);
});

test.each([
  ['levels of nesting', rss('<a>'.repeat(200_000))],
  ['levels of nesting', `{"items":${'['.repeat(200_000)}`],
  ['attributes in a tag', rss(`<item ${'a="b" '.repeat(200_000)}/>`)],
  ['tags', rss('</a>'.repeat(2_000_001))],
  ['entries', rss('<item/>'.repeat(100_001))],
  ['entries', jsonFeed().replace('[]', `[${'{},'.repeat(100_000)}{}]`)],
])('too many %s are refused', (what, body) => {
  expect(() => parse(body)).toThrow(new RegExp(`over the limit of \\d+ ${what}`));
});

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
