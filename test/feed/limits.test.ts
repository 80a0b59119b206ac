import { expect, test } from 'vitest';
import { item, jsonFeed, parse, rss, textsOf } from './samples.ts';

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
