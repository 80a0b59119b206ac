import { Subject } from 'rxjs';
import type { FeedChanges } from '../../config/feed-edit.ts';
import type { Config } from '../../config/load.ts';
import { Ledger, NO_FIGURES } from '../../flow/ledger.ts';
import { summaryOf } from '../../flow/summary.ts';
import type { Call, CallOptions } from '../../plugin/operation.ts';
import type {
  DroppedStatus,
  DropSelection,
  Explanation,
  FeedOverview,
  FeedSummary,
  HeldSelection,
  HeldStatus,
  Measurement,
  NewFeed,
  OutputHealth,
  PollReport,
  Router,
  RuleOverview,
  SourceHealth,
} from '../../plugin/router.ts';
import { queryForName } from '../../query/query.ts';
import { BadInputError, describe } from '../../status/errors.ts';
import type { Origin } from '../../storage/contract.ts';
import { Limiter } from '../../system/limiter.ts';
import type { Logger } from '../../system/log.ts';
import { unknown } from '../../text/unknown.ts';
import type { Drop, DropLog } from '../../timeline/drops.ts';
import { restoreDrops, restoreVersions } from '../../timeline/restore.ts';
import type { Timeline } from '../../timeline/timeline.ts';
import { type Components, rulesOf } from '../components/components.ts';
import type { Contexts } from '../contexts/contexts.ts';
import type { DeliveryLoop } from '../deliveries/delivery-loop.ts';
import type { DeliveryRecords } from '../deliveries/delivery-records.ts';
import type { InSandbox } from '../dry-runs/sandbox.ts';
import type { ConfiguredFeed } from '../feeds/binding.ts';
import { restoredEntries } from '../feeds/restored.ts';
import { OPERATIONS, runOperation } from '../operations/table.ts';
import { forget, type Leftover, leftoversIn } from '../renames/leftovers.ts';
import { type DiscoveredFeed, findFeed } from '../subscriptions/discovery.ts';
import { changeInConfig } from '../subscriptions/editing.ts';
import { feedNamed, feedsOf, type NamedFeed } from '../subscriptions/lookup.ts';
import { type NamedTitle, namedTitles } from '../subscriptions/named-titles.ts';
import { type OverviewDeps, overviewOf, summariesOf } from '../subscriptions/overview.ts';
import { DropFinder } from '../why/drops.ts';
import { type WhyDeps, why } from '../why/why.ts';
import { allWaiting, releaseEarly, rulesMeant } from '../windows/waiting.ts';

interface ControlsDeps extends OverviewDeps, WhyDeps {
  folder: string;
  log: Logger;
  inSandbox: InSandbox;
  contexts: Contexts;
  deliveryRecords: DeliveryRecords;
  withClaim(name: string, input: unknown, run: () => Promise<object>): Promise<object>;
}

/** Shows and steers whichever components are in service at the moment. */
export class Controls implements Router {
  readonly measurements = new Subject<Measurement>();
  readonly operations = OPERATIONS;
  /** Applies what has been saved to the config's file. Resolves with whether the file is then in service. */
  applyConfig: () => Promise<boolean> = async () => true;
  /** Why the config's file is not in service, if a reload has refused it. */
  configMistake: () => string | undefined = () => undefined;
  /** Set by a command that needs only the config's file, and so has opened none of the inputs in it. */
  unopenedConfig: Config | undefined;
  readonly #edits = new Limiter(1, 1);

  constructor(
    private readonly deps: ControlsDeps,
    private readonly current: () => Components,
  ) {}

  readonly call = (async (name: string, input = {}, options: CallOptions = {}) => {
    const { signal = new AbortController().signal, onProgress } = options;
    const { main, storage, clock, log, feeds, inSandbox } = this.deps;
    const run = (): Promise<object> =>
      runOperation(name, input, {
        main,
        storage,
        clock,
        log,
        inSandbox,
        feeds,
        config: this.#config(),
        router: this,
        signal,
        onProgress,
      });
    const needsClaim = OPERATIONS.find((operation) => operation.name === name)?.needsClaim;
    return needsClaim ? this.deps.withClaim(name, input, run) : run();
  }) as Call;

  async getInputs(): Promise<SourceHealth[]> {
    return (await Promise.all(Array.from(this.current().inputs.values(), ({ driver }) => driver.health()))).flat();
  }

  getFeeds(): Promise<FeedOverview[]> {
    return overviewOf(this.deps, [...this.current().inputs.values()]);
  }

  listFeeds(): FeedSummary[] {
    return summariesOf(this.deps, [...this.current().inputs.values()]);
  }

  findFeed(address: string): Promise<DiscoveredFeed> {
    return findFeed(this.deps.contexts, address);
  }

  async addFeed({ url, title, folders, timeline }: NewFeed): Promise<FeedOverview> {
    return (await this.call('add_feed', { url, title, folders, timeline })).feed as FeedOverview;
  }

  editFeed(id: string, changes: FeedChanges): Promise<void> {
    return this.#changeFeed(id, changes);
  }

  removeFeed(id: string): Promise<void> {
    return this.#changeFeed(id);
  }

  async poll(input: string): Promise<PollReport[]> {
    return Promise.all(named('input', input, this.current().inputs).driver.pollAll());
  }

  async pollFeed(id: string): Promise<PollReport> {
    const feed = this.#feeds().find((known) => known.id === id);
    const [report] = this.#startPolls(feed ? [feed.configured] : []);
    if (report) return report;
    const listed = (await this.getFeeds()).find((one) => one.id === id);
    if (!listed) throw new BadInputError(`the config has no feed with the id ${describe(id)}`);
    const reason =
      listed.state === 'disabled' ? `"${listed.title}" has "enabled: false"` : `input "${listed.input}" listens`;
    throw new BadInputError(`${reason}, so it cannot be polled`);
  }

  /** Starts one poll of each feed that these names stand for. An input's name stands for all of its feeds. */
  pollEach(names: string[]): Promise<PollReport>[] {
    const { inputs } = this.current();
    return this.#startPolls(
      names.flatMap((name) => inputs.get(name)?.feeds ?? this.feed(name, 'input or feed').configured),
    );
  }

  /** The feed with this id, address or title. Throws if there is none, or more than one. */
  feed(name: string, what?: string): NamedFeed {
    this.#refuseCarried(name);
    return feedNamed(name, this.#feeds(), this.deps.folder, what);
  }

  getOutputs(): Promise<OutputHealth[]> {
    return Promise.all(Array.from(this.deliveryLoops().values(), (deliveryLoop) => deliveryLoop.health()));
  }

  async retry(output: string): Promise<number> {
    return this.deliveryLoop(output).retry();
  }

  async getRules(): Promise<RuleOverview[]> {
    const { storage, clock } = this.deps;
    const figures = await Ledger.of(storage).read(clock.now());
    const overviews = rulesOf(this.current()).map(async (rule): Promise<RuleOverview> => {
      const { id, name, type = '', line = 0, scope } = rule;
      const [saw, acted, lastActed] = figures.get(id) ?? NO_FIGURES;
      const last_acted = acted > 0 ? new Date(lastActed).toJSON() : null;
      const summary = await summaryOf(rule);
      return { id, name, type, line, scope, saw, acted, last_acted, ...(summary && { summary }) };
    });
    return Promise.all(overviews);
  }

  getNamedTitles(): Promise<NamedTitle[]> {
    const { feeds, main, storage } = this.deps;
    return namedTitles(this.current().config, feeds.all(), main.feedNames, storage);
  }

  async getDropped(timeline: string, { count, before }: { count: number; before?: string }): Promise<DroppedStatus[]> {
    const finder = this.#dropFinder();
    return (await this.timeline(timeline).drops.list(count, before)).map((drop) => finder.show(drop));
  }

  async restore(timeline: string, ids: string[]): Promise<number> {
    const { storage, drops: log } = this.timeline(timeline);
    const wanted = new Set(ids);
    const drops: Drop[] = [];
    for await (const drop of log) if (wanted.has(drop.status.id)) drops.push(drop);
    await this.#restoreDrops(log, drops, 'live');
    const versions = await restoreVersions(storage, this.deps.clock, timeline, [...wanted]);
    return new Set([...drops.map(({ status }) => status.id), ...versions]).size;
  }

  async findDropped(selection: DropSelection, count = Infinity): Promise<DroppedStatus[]> {
    const finder = this.#dropFinder();
    const lists = await Promise.all(
      this.#timelinesOf(selection).map(({ drops }) => finder.select(drops, this.#parse(selection), count)),
    );
    return lists
      .flat()
      .sort((a, b) => (a.key < b.key ? 1 : -1))
      .slice(0, count)
      .map((drop) => finder.show(drop));
  }

  async restoreAll(selection: DropSelection, { notify = false } = {}): Promise<number> {
    let count = 0;
    for (const { drops: log } of this.#timelinesOf(selection)) {
      const drops = await this.#dropFinder().select(log, this.#parse(selection));
      await this.#restoreDrops(log, drops, notify ? 'live' : 'import');
      count += drops.length;
    }
    return count;
  }

  async getHeld(
    { timeline, rule }: HeldSelection = {},
    { count = Infinity, after }: { count?: number; after?: string } = {},
  ): Promise<HeldStatus[]> {
    const { storage, windows } = this.deps;
    const rules = await this.#holdingRules({ timeline, rule });
    const found: HeldStatus[] = [];
    for await (const { steps: _, ...held } of allWaiting(storage, windows, rules, after)) {
      // A page does not end between the timelines of one status.
      if (found.length >= count && held.key !== found.at(-1)?.key) break;
      if ((timeline ?? held.timeline) === held.timeline) found.push(held);
    }
    return found;
  }

  async releaseHeld(selection: HeldSelection = {}): Promise<{ released: number; pending: number }> {
    const { storage, windows } = this.deps;
    return releaseEarly(storage, windows, await this.#holdingRules(selection));
  }

  #holdingRules(selection: HeldSelection): Promise<string[]> {
    const { storage, windows } = this.deps;
    if (selection.timeline !== undefined) this.timeline(selection.timeline);
    return rulesMeant(storage, windows, selection);
  }

  why(query: string, count = 10): Promise<Explanation[]> {
    const { deps } = this;
    const { timeline, output } = this.current().names;
    const deliveryLoops = this.deliveryLoops();
    const followers = output.known.map(({ name, id }) => ({
      name,
      deliveryRecord: deps.deliveryRecords.of(id),
      deliveryLoop: deliveryLoops.get(name),
    }));
    return why(deps, { query, count, timelines: timeline.known.map(({ name }) => name), followers });
  }

  leftovers(): Promise<Leftover[]> {
    const { storage, deliveryRecords } = this.deps;
    return leftoversIn(storage, deliveryRecords, this.current().names);
  }

  forget(kind: Leftover['kind'], name: string): Promise<number> {
    return forget(this.deps, this.current().names, kind, name);
  }

  /** The outputs that deliver, by name. */
  deliveryLoops(): Map<string, DeliveryLoop> {
    return new Map(
      [...this.current().outputs].flatMap(([name, { deliveryLoop }]) => (deliveryLoop ? [[name, deliveryLoop]] : [])),
    );
  }

  deliveryLoop(name: string): DeliveryLoop {
    const { outputs } = this.current();
    const { deliveryLoop } = named('output', name, outputs);
    if (deliveryLoop) return deliveryLoop;
    throw new BadInputError(`output "${name}" delivers nothing`);
  }

  /** Throws, with a "did you mean", if there is none of that name. */
  timeline(name: string): Timeline {
    return named('timeline', name, new Map(this.deps.main.getAllTimelines().map((known) => [known.name, known])));
  }

  #feeds(): NamedFeed[] {
    return feedsOf(this.deps.feeds, this.current().inputs.values());
  }

  #changeFeed(id: string, changes?: FeedChanges): Promise<void> {
    return this.editConfig(() => {
      this.#refuseCarried(id);
      return changeInConfig(this.deps.feeds, this.current(), id, changes);
    });
  }

  /** Throws if this id or title is only that of feeds which a listener carries. */
  #refuseCarried(name: string): void {
    const own = new Set(this.#feeds().map(({ id }) => id));
    const meant = this.listFeeds().filter(({ id, title }) => id === name || title === name);
    if (!meant[0] || meant.some(({ id }) => own.has(id))) return;
    throw new BadInputError(
      `"${meant[0].title}" comes through input "${meant[0].input}", and has no place of its own in the config; a filter can drop it`,
    );
  }

  #startPolls(feeds: ConfiguredFeed[]): Promise<PollReport>[] {
    const only = new Set(feeds);
    return [...this.current().inputs.values()].flatMap(({ driver }) => driver.pollAll(only));
  }

  #config(): Config {
    return this.unopenedConfig ?? this.current().config;
  }

  editConfig<T>(edit: (config: Config) => Promise<T>): Promise<T> {
    return this.#edits.run('', async () => {
      if (!(await this.applyConfig()))
        throw new BadInputError('the config’s file has a mistake, which the log names; mend that first');
      const result = await edit(this.#config());
      if (!(await this.applyConfig()))
        throw new Error('the config was changed, but could not be applied; the log says why');
      return result;
    });
  }

  #dropFinder(): DropFinder {
    return new DropFinder(rulesOf(this.current()), this.deps.redact);
  }

  #restoreDrops(log: DropLog, drops: Drop[], origin: Origin): Promise<void> {
    const { storage, clock } = this.deps;
    return restoreDrops(storage, log, drops, origin, (slice) => restoredEntries(storage, clock, slice));
  }

  #parse({ rule, query, moves, before }: DropSelection): Parameters<DropFinder['select']>[1] {
    return {
      rule,
      moves,
      before,
      named: query === undefined ? undefined : queryForName(query),
      query: query === undefined ? undefined : this.deps.main.parseQuery(query),
    };
  }

  #timelinesOf({ timeline }: DropSelection): Timeline[] {
    return timeline === undefined ? this.deps.main.getAllTimelines() : [this.timeline(timeline)];
  }
}

function named<T>(kind: string, name: string, all: Map<string, T>): T {
  const found = all.get(name);
  if (found === undefined) throw new BadInputError(unknown(kind, name, [...all.keys()]));
  return found;
}
