import { expect, test } from 'vitest';
import { parseDate } from '../../src/status/date.ts';
import { CASES, fixture, ORIGIN, parse } from './samples.ts';

test.each(CASES.map((sample) => [sample.kind, sample] as const))('%s', (_, { file, contentType, entries }) => {
  const { statuses } = parse(fixture(file), { contentType });
  const found = statuses.map((status, index) => ({
    text: status.text,
    textStartsWith: status.text?.slice(0, entries[index]?.textStartsWith?.length),
    link: status.busybird?.status_permalink?.replace(ORIGIN, '{base}'),
    createdAt: new Date(parseDate(status.created_at)?.time ?? 0).toISOString().replace('.000', ''),
    author: status.author,
  }));
  expect(found).toMatchObject(entries);
});
