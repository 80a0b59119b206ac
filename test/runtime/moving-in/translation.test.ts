import { expect, test } from 'vitest';
import { parseOpml } from '../../../src/feed/opml.ts';
import { conditionOfSearch } from '../../../src/runtime/moving-in/freshrss-search.ts';
import { ItemCutter } from '../../../src/runtime/moving-in/item-cutter.ts';
import { Untranslatable } from '../../../src/runtime/moving-in/old-reader.ts';
import { fieldSelector, itemsSelector } from '../../../src/runtime/moving-in/xpath.ts';

test.each([
  ["//div[@class='a and b']", 'div[class="a and b"]'],
  ['/html/body/ul[2]/li[@id and not(@hidden)]', 'html > body > ul:nth-of-type(2) > li[id]:not([hidden])'],
  [
    "//*[contains(concat(' ', normalize-space(@class), ' '), ' post ')]//a[starts-with(@href, '/p/')]",
    '*.post a[href^="/p/"]',
  ],
])('the items %s', (xpath, selector) => expect(itemsSelector(xpath)).toBe(selector));

test.each([
  ['.', ''],
  ['@href', '@href'],
  ['./h2/a/@href', ':scope > h2 > a@href'],
  ['normalize-space(.//h3/text())', 'h3'],
  ['descendant::p[1]', 'p'],
])('the field %s', (xpath, selector) => expect(fieldSelector(xpath)).toBe(selector));

test.each(['//h1', '../h2', 'following-sibling::p', 'p[@a or @b]', 'p[@a][2]', 'a | b', 'concat(a, b)', 'p[]'])(
  'the field %s is refused',
  (xpath) => expect(() => fieldSelector(xpath)).toThrow(Untranslatable),
);

test.each([
  ['intitle:"c++ tips" -author:ann', 'text.matches(r"(?i)c\\+\\+ tips") && !(author.matches("(?i)ann"))'],
  [
    'inurl:/ads?/i (intext:a OR intext:b)',
    'link.matches("(?i)ads?") && (content.matches("(?i)a") || content.matches("(?i)b"))',
  ],
  ['#tech', 'tags.exists(tag, tag != "Tech" && tag.matches("(?i)^tech$"))'],
])('the search %s', (query, condition) => expect(conditionOfSearch(query, ['Tech'])).toBe(condition));

test.each(['pubdate:P1W', 'intitle:/a(?=b)/', '(a', 'a OR'])('the search %s is refused', (query) =>
  expect(() => conditionOfSearch(query, [])).toThrow(Untranslatable),
);

test('items are cut out wherever the bytes break', () => {
  const items = [{ title: 'é "}{" \\', origin: { a: 1 } }, { title: '東京' }];
  const cutter = new ItemCutter();
  const texts = [...Buffer.from(JSON.stringify({ title: '{', items }))].flatMap((byte) => cutter.cut(Buffer.of(byte)));
  expect(texts.map((text) => JSON.parse(text))).toEqual(items);
});

test('a page that is scraped is never taken for a feed', () => {
  const outline = '<outline text="Page" type="JSON+DotNotation" xmlUrl="https://example.org/"/>';
  expect(parseOpml(`<opml><body>${outline}</body></opml>`)).toEqual({ feeds: [], skipped: ['Page'] });
});
