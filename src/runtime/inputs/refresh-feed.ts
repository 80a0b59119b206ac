import type { Facts, ListedEntry } from '../../feed/facts.ts';
import { Scheduler } from '../../flow/scheduler.ts';
import type { PollResult } from '../../plugin/contract.ts';
import { parseDate } from '../../status/date.ts';
import { stringifyJson } from '../../status/json.ts';
import type { StateEntry } from '../../storage/contract.ts';
import type { Clock } from '../../system/clock.ts';
import { TimeSlice } from '../../system/time-slice.ts';
import type { Main } from '../../timeline/main.ts';
import type { Streak } from '../alerts/alerts.ts';
import { carryOut, type Policy } from '../entries/carry-out.ts';
import { type Decision, type Judging, judge, type PollPlan } from '../entries/judge.ts';
import { MovedEntries } from '../entries/moved-in.ts';
import type { LastListing, SeenEntry } from '../entries/seen.ts';
import { addSketches } from '../entries/stored.ts';
import type { Feeds } from '../feeds/feeds.ts';
import { entryOf, type FollowedFeed } from '../feeds/followed-feed.ts';
import type { FeedHealth } from '../feeds/health.ts';
import { wasSeenInFormat1 } from '../migration/format-1.ts';
import { commitAllButLast } from './paged-commit.ts';
import { type CheckedListing, readListing } from './poll-result.ts';

/**
 * Some statuses of a poll were invalid. The back-off does not grow for this error, or valid entries could leave the
 * feed unseen.
 */
export class RefusedStatuses extends Error {}

/** What a plugin's poll has given. */
export interface PluginPoll {
  result: PollResult;
  /**
   * The ETag, and all else that the plugin wrote to its state. Until these are saved, the next poll fetches the same
   * entries again.
   */
  validators: StateEntry[];
  maxAge: number | undefined;
}

export interface Refreshing {
  feeds: Feeds;
  main: Main;
  clock: Clock;
  signal: AbortSignal;
  policy: Policy;
  /** With `afresh`, the request is not conditional. */
  fetch(afresh: boolean): Promise<PluginPoll>;
  tell(level: 'debug' | 'info' | 'warn', message: string): void;
  onStored(count: number): void;
  /** Called when the entries reach a filter that may keep them for minutes. */
  onSlow?(): void;
  /** Ends a streak of failures, with an alert if one has reported it. */
  succeeded(health: FeedHealth): Promise<Streak>;
}

/** One poll of one feed. Each commit follows the one that it depends on, so a crash can repeat work but not skip it. */
export async function refreshFeed(polled: FollowedFeed, before: FeedHealth, refreshing: Refreshing): Promise<void> {
  const { feeds, main, clock, signal, policy, tell } = refreshing;

  // Fetch. The first request is unconditional, as "not modified" is useless when no earlier listing is remembered.
  const { result, validators, maxAge } = await refreshing.fetch(isUnpolled(polled, before));
  const slice = new TimeSlice();
  const now = clock.now();
  const read = async (last?: LastListing): Promise<CheckedListing | undefined> => {
    const known = await slice.setOf(last?.entries ?? [], ({ bytes = '' }) => bytes);
    known.delete('');
    return result == null ? undefined : readListing(result, { known, now, signal }, slice);
  };

  // A feed's first entries may show it to be one that has left the config, at a new address.
  const firstListing = polled.record.hasEntries ? undefined : await read();
  const former = firstListing && (await recognise(polled, firstListing, feeds));
  if (former) tell('info', `recognised the feed "${former.title}" at its new address`);
  const feed = former ?? polled;

  // Across a reload, two inputs may poll the same feed.
  await Scheduler.of(main.storage).withFeedLock(feed.id, async () => {
    // If an alert has reported the new feed's failures, keep its health record, so that its recovery is reported too.
    const health = former && !before.alerted ? await former.health.read() : before;
    const last = result == null ? undefined : await feed.seen.listing();
    const listing = firstListing ?? (await read(last));
    const { entries = [], faults = [], malformed = [], partial = false, ttl } = listing ?? { ttl: health.ttl };
    const memory: StateEntry[][] = [];
    let count = 0;

    if (listing && entries.length > 0) {
      // Judge.
      const moved = new MovedEntries(main.storage, clock, feed.id);
      const { movedIn = [], ...recalled } = await recall(feed, entries, last, moved, main, slice);
      const judging: Judging = {
        ...policy,
        ...recalled,
        feed: feed.id,
        last,
        origin: !last && isUnpolled(feed, health) ? 'backfill' : 'live',
        isPartial: partial || listing.unfinished,
        hasMoved: former !== undefined,
        now,
      };
      const plan = await judge(entries, judging, slice);

      // Store. The filters go by the feed's title, so that changes first.
      const isRenamed = feed.amend({ ownTitle: listing.title, site: listing.site }).length > 0;
      const done = await carryOut(await oldestFirst(plan.decisions, slice), feed.record, {
        main,
        clock,
        policy,
        slice,
        onSlow: refreshing.onSlow,
      });
      count = done.count;

      // Remember.
      feed.tally.add(now, done);
      memory.push(done.records);
      if (!(await isUnchanged(plan, last, slice))) memory.push(await feed.seen.remember(plan, last, slice));
      memory.push(movedIn.map(({ id }) => moved.settle(id)));
      memory.push(await feed.tally.flush(now));
      if (feed.amend({ hasEntries: true }).length > 0 || isRenamed || count > 0) memory.push([entryOf(feed.record)]);
    } else if (listing && !last?.wasEmptied) {
      // An empty answer is often a fault of the server's, so nothing is forgotten for it.
      const emptied = { ...last, entries: last?.entries ?? [], pages: undefined, wasEmptied: true };
      memory.push(await feed.seen.remember({ listing: emptied, withdrawn: [], returned: [] }, last, slice));
    }
    refreshing.onStored(count);
    tell(count > 0 ? 'info' : 'debug', `${count} new`);
    const uncommitted = await commitAllButLast(main.storage, ([] as StateEntry[]).concat(...memory));

    // Save the validators, in one commit with the end of the memory, unless the feed has to be asked again.
    if (faults.length > 0) {
      const { records } = await carryOut(malformed, feed.record, { main, clock, policy, slice });
      await main.storage.putState({ entries: [...uncommitted, ...records] });
      throw new RefusedStatuses(
        `${faults.length} of ${faults.length + entries.length} statuses were refused; ${faults[0]}`,
      );
    }
    if (partial) tell('warn', 'the answer is incomplete, so it will be fetched again');
    const next = { ...(await refreshing.succeeded(health)), ...(!partial && { ttl, maxAge }), polledAt: clock.now() };
    await feed.health.save(next, partial ? uncommitted : [...uncommitted, ...validators]);
  });
}

function isUnpolled({ record }: FollowedFeed, health: FeedHealth): boolean {
  return !record.hasEntries && health.succeededAt === undefined;
}

async function recognise(
  polled: FollowedFeed,
  listing: CheckedListing,
  feeds: Feeds,
): Promise<FollowedFeed | undefined> {
  const entries = listing.entries.flatMap((entry) => (typeof entry === 'string' ? [] : entry.facts));
  return entries.length > 0
    ? feeds.recognise(polled, { ...polled.record, ownTitle: listing.title, entries })
    : undefined;
}

/** Looks up what the store remembers of the entries that are new or changed since the last listing. */
async function recall(
  feed: FollowedFeed,
  entries: (ListedEntry | string)[],
  last: LastListing | undefined,
  moved: MovedEntries,
  main: Main,
  slice: TimeSlice,
): Promise<Pick<Judging, 'recalled' | 'marked'> & { movedIn?: SeenEntry[] }> {
  const listed = last?.entries ?? [];
  const wholes = await slice.setOf(listed, ({ whole }) => whole);
  const changed = await slice.filter(
    entries.filter((entry) => typeof entry !== 'string'),
    ({ facts }) => !wholes.has(facts.whole),
  );
  if (changed.length === 0) return { recalled: [] };
  const recalled = last ? await feed.seen.recall(changed, slice) : [];
  const earlier = [...listed, ...recalled];
  for (const entry of earlier) {
    if (slice.isUp) await slice.next();
    if (entry.words === undefined && entry.whole === undefined) await addSketches(main, feed.id, entry);
  }
  const wasSeen = await wasSeenInFormat1(feed, earlier);
  const marked = new Set<Facts>();
  for (const entry of wasSeen ? changed : []) if (await wasSeen?.(entry)) marked.add(entry.facts);
  const movedIn = await moved.recall(changed, slice);
  return { recalled: [...movedIn, ...recalled], marked, movedIn };
}

/** Feeds list the newest first, but outputs should deliver in the order in which things happened. */
async function oldestFirst(decisions: Decision[], slice: TimeSlice): Promise<Decision[]> {
  const dated = await slice.map(decisions, (decision) => {
    const date = decision.kind === 'new' && decision.isDatedNow ? undefined : parseDate(decision.status.created_at);
    return { decision, time: date?.time ?? Number.MAX_SAFE_INTEGER };
  });
  return dated.sort((a, b) => a.time - b.time).map(({ decision }) => decision);
}

/** Most polls change nothing, and then write nothing but the feed's health. */
async function isUnchanged({ listing }: PollPlan, last: LastListing | undefined, slice: TimeSlice): Promise<boolean> {
  if (!last || last.wasEmptied || listing.isPartial !== last.isPartial || listing.firstFetchAt !== last.firstFetchAt)
    return false;
  let isAlike = listing.entries.length === last.entries.length;
  await slice.each(listing.entries, (entry, index) => {
    isAlike &&= entry === last.entries[index] || stringifyJson(entry) === stringifyJson(last.entries[index]);
  });
  return isAlike;
}
