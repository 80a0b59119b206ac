import type { Command } from 'commander';
import type { Call } from '../plugin/operation.ts';
import type { Engine } from '../runtime/router/engine.ts';
import type { FeedNames } from '../status/feed.ts';
import { serverOf, withRouter } from './invocation.ts';

/** Lends a command the operations of the router at `--server`, or else those of its own config and store, with their `engine`. */
export async function withOperations<T>(
  command: Command,
  work: (call: Call, engine?: Engine) => Promise<T>,
): Promise<T> {
  const server = serverOf(command);
  if (server === undefined) return withRouter(command, (engine) => work(engine.router.call, engine));
  const { remoteCall } = await import('./remote.ts');
  return work(remoteCall(server));
}

/** For printing the feeds of statuses. */
export async function feedNamesOf(call: Call): Promise<FeedNames> {
  return new Map(Object.entries((await call('titles')).feeds));
}
