import type { Command } from 'commander';
import type { Call } from '../plugin/operation.ts';
import { type Engine, inSandbox } from '../runtime/router/engine.ts';
import type { FeedNames } from '../status/feed.ts';
import { loggerFor, readConfig, serverOf, withRouter } from './invocation.ts';

/**
 * Runs `work` with a function that calls operations on the router at `--server`. Without `--server`, it opens the local
 * config and store instead, and also passes `work` the `engine`.
 */
export async function withOperations<T>(
  command: Command,
  work: (call: Call, engine?: Engine) => Promise<T>,
): Promise<T> {
  const server = serverOf(command);
  if (server === undefined) return withRouter(command, (engine) => work(engine.router.call, engine));
  const { remoteCall } = await import('./remote.ts');
  return work(remoteCall(server));
}

/**
 * Like `withOperations`, for operations that need only the config file. When run locally, it opens neither the store
 * nor any component.
 */
export async function withConfigOperations<T>(command: Command, work: (call: Call) => Promise<T>): Promise<T> {
  if (serverOf(command) !== undefined) return withOperations(command, work);
  const config = await readConfig(command);
  return inSandbox({ ...config, inputs: [], timelines: [] }, loggerFor(command, 'warn'), undefined, ({ router }) => {
    router.configFile.unopened = config;
    return work(router.call);
  });
}

/** Fetches the feed titles that are shown next to statuses. */
export async function feedNamesOf(call: Call): Promise<FeedNames> {
  return new Map(Object.entries((await call('titles')).feeds));
}
