import type { FeedChanges } from '../../../config/feed-edit.ts';
import type { PollReport, Router } from '../../../plugin/router.ts';
import { BadInputError, describe } from '../../../status/errors.ts';
import type { Components } from '../../components/components.ts';
import type { Contexts } from '../../contexts/contexts.ts';
import type { ConfiguredFeed } from '../../feeds/binding.ts';
import type { LiveInput } from '../../inputs/input.ts';
import type { ConfigFile } from '../../subscriptions/config-file.ts';
import { type DiscoveredFeed, findFeed } from '../../subscriptions/discovery.ts';
import { changeInConfig } from '../../subscriptions/editing.ts';
import { feedNamed, feedsOf, type NamedFeed } from '../../subscriptions/lookup.ts';
import { namedTitles } from '../../subscriptions/named-titles.ts';
import { type OverviewDeps, overviewOf, summariesOf } from '../../subscriptions/overview.ts';
import { named } from './named.ts';

export interface FeedControlsDeps extends OverviewDeps {
  folder: string;
  contexts: Contexts;
}

export interface FeedControls
  extends Pick<
    Router,
    'getInputs' | 'getFeeds' | 'listFeeds' | 'getNamedTitles' | 'editFeed' | 'removeFeed' | 'poll' | 'pollFeed'
  > {
  /** The feed with this id, address or title. Throws if there is none, or more than one. */
  feed(name: string): NamedFeed;
  findFeed(address: string): Promise<DiscoveredFeed>;
  /** Starts one poll of each feed that these names stand for. An input's name stands for all of its feeds. */
  pollEach(names: string[]): Promise<PollReport>[];
}

/** Lists, edits and polls the feeds of the inputs that are in service. */
export function feedControls(deps: FeedControlsDeps, current: () => Components, configFile: ConfigFile): FeedControls {
  const inputs = (): LiveInput[] => [...current().inputs.values()];
  const ownFeeds = (): NamedFeed[] => feedsOf(deps.feeds, inputs());

  /** Throws if this id or title belongs only to feeds that a listener carries. */
  function refuseCarried(name: string): void {
    const own = new Set(ownFeeds().map(({ id }) => id));
    const meant = summariesOf(deps, inputs()).filter(({ id, title }) => id === name || title === name);
    if (!meant[0] || meant.some(({ id }) => own.has(id))) return;
    throw new BadInputError(
      `"${meant[0].title}" comes through input "${meant[0].input}", and has no place of its own in the config; a filter can drop it`,
    );
  }

  function feed(name: string, what?: string): NamedFeed {
    refuseCarried(name);
    return feedNamed(name, ownFeeds(), deps.folder, what);
  }

  function changeFeed(id: string, changes?: FeedChanges): Promise<void> {
    return configFile.edit(() => {
      refuseCarried(id);
      return changeInConfig(deps.feeds, current(), id, changes);
    });
  }

  function startPolls(feeds: ConfiguredFeed[]): Promise<PollReport>[] {
    const only = new Set(feeds);
    return inputs().flatMap(({ driver }) => driver.pollAll(only));
  }

  async function pollFeed(id: string): Promise<PollReport> {
    const own = ownFeeds().find((known) => known.id === id);
    const [report] = startPolls(own ? [own.configured] : []);
    if (report) return report;
    const listed = (await overviewOf(deps, inputs())).find((one) => one.id === id);
    if (!listed) throw new BadInputError(`the config has no feed with the id ${describe(id)}`);
    const reason =
      listed.state === 'disabled' ? `"${listed.title}" has "enabled: false"` : `input "${listed.input}" listens`;
    throw new BadInputError(`${reason}, so it cannot be polled`);
  }

  return {
    getInputs: async () => (await Promise.all(inputs().map(({ driver }) => driver.health()))).flat(),
    getFeeds: () => overviewOf(deps, inputs()),
    listFeeds: () => summariesOf(deps, inputs()),
    getNamedTitles: () => namedTitles(current().config, deps.feeds.all(), deps.main.feedNames, deps.storage),
    feed,
    findFeed: (address) => findFeed(deps.contexts, address),
    editFeed: changeFeed,
    removeFeed: (id) => changeFeed(id),
    poll: async (input) => Promise.all(named('input', input, current().inputs).driver.pollAll()),
    pollFeed,
    pollEach: (names) =>
      startPolls(names.flatMap((name) => current().inputs.get(name)?.feeds ?? feed(name, 'input or feed').configured)),
  };
}
