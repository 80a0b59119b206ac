import type { Config } from '../../config/load.ts';
import type { CallOptions, Operation } from '../../plugin/operation.ts';
import type { OptionsOf, Schema } from '../../plugin/options.ts';
import type { PollReport, Router } from '../../plugin/router.ts';
import type { Main } from '../../timeline/main.ts';
import type { Timeline } from '../../timeline/timeline.ts';
import type { DeliveryLoop } from '../deliveries/delivery-loop.ts';
import type { DryRunDeps } from '../dry-runs/sandbox.ts';
import type { Feeds } from '../feeds/feeds.ts';
import type { Leftover } from '../renames/leftovers.ts';
import type { ConfigFile } from '../subscriptions/config-file.ts';
import type { DiscoveredFeed } from '../subscriptions/discovery.ts';
import type { NamedFeed } from '../subscriptions/lookup.ts';

/** What an operation works with. */
export interface Workbench extends DryRunDeps {
  main: Main;
  feeds: Feeds;
  /** The config that is in service. */
  config: Config;
  router: Omit<Router, 'call' | 'operations'> & {
    /** These three throw, with a "did you mean", if there is none of that name. */
    timeline(name: string): Timeline;
    feed(name: string): NamedFeed;
    deliveryLoop(output: string): DeliveryLoop;
    pollEach(names: string[]): Promise<PollReport>[];
    findFeed(address: string): Promise<DiscoveredFeed>;
    readonly configFile: ConfigFile;
    leftovers(): Promise<Leftover[]>;
    forget(kind: Leftover['kind'], name: string): Promise<number>;
  };
  /** Aborts when nobody waits for the answer any more. */
  signal: AbortSignal;
  onProgress?: CallOptions['onProgress'];
}

/** An operation in the table of operations, where its key is its name. */
export interface OperationDefinition<Input extends Schema = Schema, Answer = object> extends Omit<Operation, 'name'> {
  input: Input;
  /** `input` has been checked against the schema, and has its defaults. */
  run(input: OptionsOf<Input>, workbench: Workbench): Promise<Answer>;
}

export function defineOperation<const Input extends Schema, Answer extends object>(
  definition: OperationDefinition<Input, Answer>,
): OperationDefinition<Input, Answer> {
  return definition;
}
