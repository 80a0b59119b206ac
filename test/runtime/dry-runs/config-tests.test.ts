import { expect, test } from 'vitest';
import { runTest } from '../../../src/runtime/dry-runs/config-tests.ts';
import { load } from '../../support/config.ts';
import { recordingLog } from '../../support/router.ts';

async function differences(filters: object[], given: unknown[], expected: object) {
  const tests = [{ into: 'home', given, expect: expected }];
  const config = await load(JSON.stringify({ timelines: { home: { filters }, later: {} }, tests }));
  return runTest(config, config.tests[0], recordingLog().log);
}

test.each([
  [{ feed: 'Site' }, 'feed == "Site" && feed_url == ""'],
  [{ feed: 2600 }, 'feed == "2600"'],
  [{ feed_url: 'https://example.org/rss' }, 'feed_url.endsWith("/rss")'],
  [{ feed: 'Site', feed_url: 'https://example.org/rss' }, 'feed == "Site" && feed_url.endsWith("/rss")'],
  [{ age: '3d' }, 'age >= duration("3d") && age < duration("73h")'],
  [{ link: 'https://example.org/' }, 'link == "https://example.org/"'],
  [{ content: '<b>bold</b>' }, 'content == "bold"'],
  [{ source: 'blog', author: 'Ann', level: 2 }, 'source == "blog" && author == "Ann" && level == 2'],
  [{ id: 7, tags: 'rust' }, 'id == "7" && "rust" in tags'],
  [{ feed: 'own', age: 42 }, 'status.feed == "own" && status.age == 42'],
])('a status given with %j matches %s', async (fields, when) => {
  const given = [
    { text: 'match', ...fields },
    { text: 'other', feed: 'Other' },
  ];
  expect(await differences([{ type: 'drop', when }], given, { dropped: 'match', kept: 'other' })).toEqual([]);
});

test('an age that is no duration is reported', async () => {
  expect(await differences([], ['a', { text: 'b', age: '3 dayz' }], { kept: 'a' })).toEqual([
    expect.stringMatching(/^the age of item 2 of given: .*3 dayz/),
  ]);
});
