import { composeMessages, splitDigest } from 'busybird';
import { expect, test } from 'vitest';

const statuses = ['A', 'B', 'A'].map((feed, n) => ({ text: `${n}`, user: { screen_name: feed } }));

test('a digest with a limit keeps its ranking across feeds, and ends with a count of the rest', () => {
  const [part] = splitDigest(statuses, () => true, undefined, 7);
  expect(part.map(({ heading, entries }) => heading + entries[0].title)).toEqual(['A0', 'B1', 'A2', 'and 7 more']);
  const messages = composeMessages(statuses, [], { template: undefined, limit: 12, omitted: 7 });
  expect(messages).toEqual(['0\n\n1\n\n2', 'and 7 more']);
});
