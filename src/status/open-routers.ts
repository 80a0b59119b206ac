/**
 * A plugin may call `variablesOf(status)` without saying which router it runs in. This file answers such calls from the
 * routers that are open. The runtime and the built-in plugins name their router wherever they read a feed's name.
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
 * The feed of a status whose router is not known. A dry run counts only for a feed that no router has. Where routers
 * disagree on the title, the one that the status was given on arrival counts.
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
