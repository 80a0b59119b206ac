import { parseJson, type Status } from 'busybird';
import { expect, test } from 'vitest';
import { compileCondition } from '../../src/expression/condition.ts';
import { mistakesIn } from '../support/config.ts';

const NOW = Date.parse('2024-01-10T00:00:00Z');
const STATUS = parseJson(`{
  "id": "7", "text": "Trusty C++ 20 and 東京Rust勉強会", "created_at": "2024-01-01T00:00:00Z", "tags": ["news"],
  "content_html": "<p class='hidden'>STRASSE <b>New</b>\\n York</p>", "busybird": { "level": 2, "source": "blog" },
  "count": 5, "score": 0.5, "big": 9007199254740993, "constructor": 1
}`) as Status;

test.each([
  'text.matches("(?i)TRUSTY|other") && matches(text, r"\\d+") && !text.matches("^C")',
  'level >= 2 && "news" in tags && source == "blog" && id == "7" && link == "" && author == ""',
  'content == "STRASSE New York"',
  'age > duration("8d") && age < duration("1w3d")',
  'status.count + 1 == 6 && status.score < 1 && status.big == 9007199254740993',
  'has(status.count) && !has(status.absent)',
  'tags.exists(tag, tag.matches("(?i)^NEWS$"))',
  'mentions(["c++"]) && mentions("rust") && mentions(["東京"]) && mentions(["new york"]) && mentions(["straße"])',
  '!mentions(["trust", "usty", "hidden", "2", ""])',
])('%s', (condition) => {
  expect(compileCondition(condition)(STATUS, NOW)).toBe(true);
});

test('fields of the wrong type do not break it', () => {
  expect(compileCondition('text == "5" && "a" in tags')({ text: 5, tags: 'a' } as never, NOW)).toBe(true);
});

test.each(['text.matches("^(a+)+$")', 'tags.exists(tag, tag.matches("^(a+)+$"))'])(
  '%s does not backtrack',
  (condition) => {
    const text = `${'a'.repeat(5000)}!`;
    expect(compileCondition(condition)({ text, tags: [text] }, NOW)).toBe(false);
  },
);

test.each([
  ['level > 1 && txet == "a"', /^5:28: .*did you mean "text"/],
  ['level > 1 && mention(["a"])', /^5:28: .*did you mean "mentions"/],
  ['level > "high"', /^5:15: .*int > string/],
  ['text.matches("(a")', /^5:28: .*bad pattern/],
  ['age > duration("soon")', /^5:30: .*not a duration/],
  ['level + 1', /^5:15: .*true or false/],
])('check points at the fault in %s', async (when, mistake) => {
  const config = `timelines:\n  home:\n    filters:\n      - type: drop\n        when: ${when}\n`;
  expect(await mistakesIn(config)).toEqual([expect.stringMatching(mistake)]);
});
