import type { FeedOverview, FeedSummary, SourceHealth } from '../../plugin/router.ts';
import type { StatusStorage } from '../../storage/contract.ts';
import { getFeedCounts } from '../../storage/optional.ts';
import type { Clock } from '../../system/clock.ts';
import type { Main } from '../../timeline/main.ts';
import type { ConfiguredFeed } from '../feeds/binding.ts';
import type { Feeds } from '../feeds/feeds.ts';
import type { FollowedFeed } from '../feeds/followed-feed.ts';
import { isoTime } from '../feeds/health.ts';
import { restoredByFeed } from '../feeds/restored.ts';
import { TALLY_SPAN } from '../feeds/tally.ts';
import type { LiveInput } from '../inputs/input.ts';

export interface OverviewDeps {
  storage: StatusStorage;
  main: Main;
  clock: Clock;
  redact: (text: string) => string;
  feeds: Feeds;
}

export function summariesOf(deps: OverviewDeps, inputs: LiveInput[]): FeedSummary[] {
  return inputs.flatMap((input) =>
    input.feeds.flatMap((configured) =>
      shownFor(deps, configured).map((feed) => summaryOf(feed, configured, input, deps)),
    ),
  );
}

/** How each feed of these inputs is doing, and how much it brings. */
export async function overviewOf(deps: OverviewDeps, inputs: LiveInput[]): Promise<FeedOverview[]> {
  const { main, storage, clock } = deps;
  const now = clock.now();
  const counts = await Promise.all(
    main.getAllTimelines().map(({ name }) => getFeedCounts(storage, name, now - TALLY_SPAN)),
  );
  const restored = await restoredByFeed(storage, clock);
  const figuresOf = async ({ id, tally }: FollowedFeed): Promise<FeedStatistics> => {
    const { lastEntryAt, came, dropped: atFirst } = await tally.read(now);
    const dropped = Math.max(0, atFirst - (restored.get(id) ?? 0));
    const total = (what: 'unacked' | 'starred'): number =>
      counts.reduce((sum, all) => sum + (all.get(id)?.[what] ?? 0), 0);
    return { unacked: total('unacked'), last_entry: isoTime(lastEntryAt), came, dropped, starred: total('starred') };
  };
  const overview: FeedOverview[] = [];
  for (const input of inputs) {
    for (const [index, health] of (await input.driver.health()).entries()) {
      const configured = input.feeds[index];
      if (!configured) continue;
      for (const feed of shownFor(deps, configured)) {
        const summary = summaryOf(feed, configured, input, deps);
        overview.push({ ...summary, ...health, url: summary.url, ...(await figuresOf(feed)) });
      }
    }
  }
  return overview;
}

type FeedStatistics = Omit<FeedOverview, keyof FeedSummary | keyof SourceHealth>;

/** Once a listener carries feeds, those feeds are listed in place of the listener, and share its health. */
function shownFor({ feeds }: OverviewDeps, configured: ConfiguredFeed): FollowedFeed[] {
  const feed = feeds.find(configured);
  if (!feed) return [];
  const carried = feeds.carriedBy(feed);
  return carried.length > 0 ? carried : [feed];
}

function summaryOf(
  { id, title, record }: FollowedFeed,
  { inputName, url, folders }: ConfiguredFeed,
  { inputFlow }: LiveInput,
  { redact }: OverviewDeps,
): FeedSummary {
  return {
    id,
    title,
    input: inputName,
    url: record.carrier ? record.url : url,
    site: record.site === undefined ? null : redact(record.site),
    folders,
    timelines: inputFlow.to,
  };
}
