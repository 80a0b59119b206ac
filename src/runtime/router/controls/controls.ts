import { Subject } from 'rxjs';
import type { Call, CallOptions } from '../../../plugin/operation.ts';
import type { Explanation, FeedOverview, Measurement, Router } from '../../../plugin/router.ts';
import type { Logger } from '../../../system/log.ts';
import type { Timeline } from '../../../timeline/timeline.ts';
import type { Components } from '../../components/components.ts';
import type { DeliveryRecords } from '../../deliveries/delivery-records.ts';
import type { InSandbox } from '../../dry-runs/sandbox.ts';
import { OPERATIONS, runOperation } from '../../operations/table.ts';
import { forget, type Leftover, leftoversIn } from '../../renames/leftovers.ts';
import { ConfigFile } from '../../subscriptions/config-file.ts';
import { type WhyDeps, why } from '../../why/why.ts';
import type { ClaimHolder } from '../claim-holder.ts';
import { type DropControlsDeps, dropControls } from './drops.ts';
import { type FeedControls, type FeedControlsDeps, feedControls } from './feeds.ts';
import { type HeldControlsDeps, heldControls } from './held.ts';
import { timelineNamed } from './named.ts';
import { type OutputControls, outputControls } from './outputs.ts';
import { ruleOverviews } from './rules.ts';

interface ControlsDeps extends FeedControlsDeps, DropControlsDeps, HeldControlsDeps, WhyDeps {
  log: Logger;
  inSandbox: InSandbox;
  deliveryRecords: DeliveryRecords;
  claim: ClaimHolder;
}

/** The public `Router`, with the members that only the runtime and the commands use. */
export interface Controls extends Router, FeedControls, OutputControls {
  readonly measurements: Subject<Measurement>;
  readonly configFile: ConfigFile;
  /** Throws, with a "did you mean", if there is no timeline of that name. */
  timeline(name: string): Timeline;
  leftovers(): Promise<Leftover[]>;
  forget(kind: Leftover['kind'], name: string): Promise<number>;
}

/** Joins the controls of each subject into one router. They act on whichever components are in service at the moment. */
export function createControls(deps: ControlsDeps, current: () => Components): Controls {
  const { main, storage, clock, log, feeds, inSandbox, deliveryRecords, claim } = deps;
  const configFile = new ConfigFile(() => current().config);

  const call = (async (name: string, input = {}, options: CallOptions = {}) => {
    const { signal = new AbortController().signal, onProgress } = options;
    const run = (): Promise<object> => {
      const { config } = configFile;
      return runOperation(name, input, {
        main,
        storage,
        clock,
        log,
        inSandbox,
        feeds,
        config,
        router,
        signal,
        onProgress,
      });
    };
    const needsClaim = OPERATIONS.find((operation) => operation.name === name)?.needsClaim;
    return needsClaim ? claim.run(name, input, run) : run();
  }) as Call;

  function explain(query: string, count = 10): Promise<Explanation[]> {
    const { timeline, output } = current().names;
    const deliveryLoops = router.deliveryLoops();
    const followers = output.known.map(({ name, id }) => ({
      name,
      deliveryRecord: deliveryRecords.of(id),
      deliveryLoop: deliveryLoops.get(name),
    }));
    return why(deps, { query, count, timelines: timeline.known.map(({ name }) => name), followers });
  }

  const router: Controls = {
    ...feedControls(deps, current, configFile),
    ...outputControls(current),
    ...dropControls(deps, current),
    ...heldControls(deps),
    measurements: new Subject(),
    operations: OPERATIONS,
    configFile,
    call,
    addFeed: async ({ url, title, folders, timeline }) =>
      (await call('add_feed', { url, title, folders, timeline })).feed as FeedOverview,
    getRules: () => ruleOverviews(storage, current, clock.now()),
    why: explain,
    timeline: (name) => timelineNamed(main, name),
    leftovers: () => leftoversIn(storage, deliveryRecords, current().names),
    forget: (kind, name) => forget(deps, current().names, kind, name),
  };
  return router;
}
