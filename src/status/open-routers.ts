/**
 * A plugin may call `variablesOf(status)` without saying which router it runs in. For such calls, this file looks the
 * feed up in all open routers. The runtime and the built-in plugins always pass their router, and do not need it.
 */
import { type FeedName, type FeedNames, feedOf } from './feed.ts';
import { feedIdOf, type Status } from './status.ts';

const routers = new Set<FeedNames>();
const dryRuns = new Set<FeedNames>();

/** Lets `guessFeedOf` read a router's feed names, until the returned function is called. */
export function shareFeedNames(names: FeedNames, isDryRun: boolean): () => void {
  const open = isDryRun ? dryRuns : routers;
  open.add(names);
  return () => open.delete(names);
}

/**
 * Looks up the feed of a status whose router is not known. Dry runs are consulted only if no real router has the feed.
 * If the routers disagree on the title, the title that the status was given on arrival is used.
 */
export function guessFeedOf(status: Status): FeedName {
  const id = feedIdOf(status);
  if (id === undefined) return feedOf(status);
  const known = namesIn(routers, id);
  const candidates = known.length > 0 ? known : namesIn(dryRuns, id);
  const [first] = candidates;
  if (first && candidates.every(({ title }) => title === first.title)) return first;
  const own = feedOf(status);
  return candidates.find(({ title }) => title === own.title) ?? own;
}

function namesIn(open: Set<FeedNames>, id: string): FeedName[] {
  return Array.from(open, (names) => names.get(id)).filter((name) => name !== undefined);
}
