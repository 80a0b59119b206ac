import type { InputConfig } from '../../config/load.ts';
import type { Binding, Client } from '../../http/client/client.ts';
import { tlsOptionsOf } from '../../network/tls.ts';
import type { Poller, Routes } from '../../plugin/contract.ts';
import type { PollReport, SourceHealth } from '../../plugin/router.ts';
import { describe } from '../../status/errors.ts';
import { spacePrefix } from '../../storage/state.ts';
import type { Limiter } from '../../system/limiter.ts';
import { cronSchedule, type Schedule } from '../../system/schedule.ts';
import type { Main } from '../../timeline/main.ts';
import { withFeedNames } from '../contexts/conditions.ts';
import { type ContextOptions, type Contexts, type OwnContext, zoneOf } from '../contexts/contexts.ts';
import type { ConfiguredFeed } from '../feeds/binding.ts';
import type { Feeds } from '../feeds/feeds.ts';
import { type AddressDeps, addressOf, heardFeed, loginOf, polledFeed } from './configured.ts';
import { FeedPoller, type PollerDeps, type PollSettings } from './feed-poller.ts';
import { InputFlow, type InputFlowDeps } from './input-flow.ts';
import { Listening, type ListeningDeps } from './listening.ts';
import { Polling, type PollingDeps } from './polling.ts';

export interface InputDeps extends InputFlowDeps, PollerDeps, AddressDeps, ListeningDeps, PollingDeps {
  contexts: Contexts;
}

/** What drives an input: a schedule of polls, or a listener that is kept alive. */
export interface Driver {
  start(): void;
  /** Resolves once the input accepts nothing more. */
  halt(): Promise<void>;
  /** Call this after `halt`. It resolves once everything that the input has accepted is stored. */
  finish(): Promise<void>;
  /** Polls its feeds now: all, or those among `only`. */
  pollAll(only?: ReadonlySet<ConfiguredFeed>): Promise<PollReport>[];
  health(): Promise<SourceHealth[]>;
}

export interface LiveInput {
  inputFlow: InputFlow;
  driver: Driver;
  routes: Routes | undefined;
  /** The input's feeds, in the same order as the results of `driver.health()`. */
  feeds: ConfiguredFeed[];
  /** The client of each feed that is polled, which has the feed's credentials. */
  clients?: Map<ConfiguredFeed, Client>;
}

export async function createInput(
  deps: InputDeps,
  config: InputConfig,
  id: string,
  pollLimiter: Limiter,
  signal: AbortSignal,
): Promise<LiveInput> {
  const { name, plugin, options, keys } = withFeedNames(config, deps.main.feedNames);
  const reach = keys.allow_private ? ('any' as const) : undefined;
  const tls = keys.tls && tlsOptionsOf(keys.tls);
  const http = {
    reach,
    tls,
    timeout: keys.timeout,
    maxSize: keys.max_size,
    pauses: deps.pauses,
  };
  const contextFor = (space: ContextOptions['space'], { url: home, overrides }: Partial<Poller> = {}): OwnContext =>
    deps.contexts.create({
      name,
      label: `input ${name}`,
      account: `input ${id}`,
      space,
      signal,
      http: { ...http, ...credentialsOf(config, overrides), home },
    });
  const context = contextFor(`input ${id}`);
  const input = await plugin.create(options, context);
  if (!['poll', 'sources', 'listen'].some((key) => key in Object(input))) {
    throw new Error(`create must return { poll }, { sources } or { listen }, not ${describe(input)}`);
  }

  const inputFlow = new InputFlow(deps, name, keys.to);
  const routes = config.isEnabled && typeof input.routes === 'function' ? (input as Routes) : undefined;
  const schedule = scheduleOf(keys, deps.main);
  const settings: PollSettings = {
    input: name,
    type: plugin.name,
    isEnabled: config.isEnabled,
    schedule,
    expectEvery: keys.expect_every,
    fingerprint: config.fingerprint,
    identifyBy: keys.identify_by,
    onChange: keys.on_change,
    inputFlow,
  };
  if ('listen' in input) {
    if (schedule && !('every' in options || 'cron' in options))
      throw new Error('it listens, so it takes no "every" or "cron"');
    const feed = heardFeed(deps, config, id, input);
    return { inputFlow, routes, driver: new Listening(deps, settings, input, feed, context), feeds: [feed] };
  }

  // Plugins often keep using the context that `create` got. If several feeds share it, no single commit covers its
  // validators, so its requests are made unconditional.
  context.http.amend('sources' in input ? { unconditional: true } : { home: input.url });
  const pollers = 'sources' in input ? input.sources : [input];
  const distinct = new Map(pollers.map((poller) => [`${addressOf(poller)} ${loginOf(poller.url ?? '')}`, poller]));
  const clients = new Map<ConfiguredFeed, Client>();
  const feedPollers = Array.from(distinct.values(), (poller) => {
    const feed = polledFeed(deps, config, id, poller, distinct.size === 1);
    const own = poller.url === undefined ? context : contextFor(spaceOf(deps.feeds, feed, poller), poller);
    clients.set(feed, own.http);
    const { enabled = true, every } = poller.overrides ?? {};
    const ownSettings = {
      ...settings,
      isEnabled: config.isEnabled && enabled,
      schedule: scheduleOf({ every }, deps.main) ?? schedule,
    };
    return new FeedPoller(
      deps,
      ownSettings,
      poller,
      feed,
      own,
      'sources' in input ? [own] : [...new Set([own, context])],
    );
  });
  return {
    inputFlow,
    routes,
    clients,
    driver: new Polling(feedPollers, pollLimiter, deps, context.log),
    feeds: feedPollers.map(({ configured }) => configured),
  };
}

/**
 * Locates a feed's validators and plugin state. The prefix is lazy, because it depends on the feed's record, which is
 * bound only after the input is created.
 */
function spaceOf(feeds: Feeds, feed: ConfiguredFeed, poller: Poller): { readonly prefix: string } {
  let prefix: string | undefined;
  return {
    get prefix(): string {
      prefix ??= spacePrefix(`input ${feed.input} ${addressOf(poller)}${feeds.of(feed).record.stateSuffix ?? ''}`);
      return prefix;
    },
  };
}

/** A feed's own `auth`, or its own Authorization header, takes the place of the input's `auth`. */
function credentialsOf(
  { keys }: InputConfig,
  { headers = {}, auth }: Poller['overrides'] = {},
): Pick<Binding, 'credentials' | 'auth'> {
  const hasLogin = Object.keys(headers).some((name) => name.toLowerCase() === 'authorization');
  return { credentials: { ...keys.headers, ...headers }, auth: auth ?? (hasLogin ? undefined : keys.auth) };
}

function scheduleOf({ every, cron }: { every?: number; cron?: string }, main: Main): Schedule | undefined {
  if (cron !== undefined) return cronSchedule(cron, () => zoneOf(main));
  return every === undefined ? undefined : (previous) => previous + every;
}
