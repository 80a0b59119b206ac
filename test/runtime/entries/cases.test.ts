import { readFileSync } from 'node:fs';
import { htmlToText } from 'busybird';
import { TestClock } from 'busybird/testing';
import { expect, test } from 'vitest';
import { follow } from '../../support/feed.ts';
import { type Listed, listingOf } from '../../support/listing.ts';

/**
 * Made-up feeds whose guids, links and dates mislead. `polls` is what a feed lists at each poll, and the date `now` is
 * the time of the fetch. `statuses` is how many the timeline holds at the end, or null if either verdict will do.
 * The values are model-labelled.
 */
const CASES: { name: string; statuses: number | null; polls: Listed[][] }[] = JSON.parse(
  readFileSync(new URL('../../fixtures/entries/cases.json', import.meta.url), 'utf8'),
);
const HOUR = 3_600_000;

test.each(CASES.map((one) => [one.name, one] as const))('%s', async (_, { polls, statuses: count }) => {
  const clock = new TestClock(Date.UTC(2025, 5, 1));
  const fetched = (entries) =>
    listingOf(
      entries.map((entry) => (entry.date === 'now' ? { ...entry, date: new Date(clock.now()).toJSON() } : entry)),
    );
  const { list, statuses, runtime } = await follow(fetched(polls[0]), {}, { every: '7d' }, { clock });
  for (const entries of polls.slice(1)) {
    await clock.advance(HOUR);
    await list(fetched(entries));
  }

  if (count !== null) expect(await statuses()).toHaveLength(count);
  for (const { title, content = '', enclosure } of polls.flat()) {
    const found = (await runtime.router.why(`"${title}"`, 999)).map(({ status }) => ({
      title: status.text,
      words: htmlToText(status.content_html ?? ''),
      enclosure: status.enclosures?.[0]?.url,
    }));
    expect(found).toContainEqual({ title, words: htmlToText(content), enclosure });
  }
});
