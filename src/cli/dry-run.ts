import type { Command } from 'commander';
import type { Call } from '../plugin/operation.ts';
import type { DryRunDeps } from '../runtime/dry-runs/sandbox.ts';
import { inSandbox } from '../runtime/router/engine.ts';
import { withExistingStore } from '../runtime/router/existing-store.ts';
import { systemClock } from '../system/clock.ts';
import { loggerFor, readConfig, serverOf } from './invocation.ts';
import { withOperations } from './operations.ts';

/**
 * Performs a dry run on the router at `--server`, or else in this process. Unlike other commands, it does not open an
 * engine on the real store: the config may be a draft, and the store would record the draft's feeds and names.
 */
export async function dryRun<T>(
  command: Command,
  remotely: (call: Call) => Promise<T>,
  locally: (deps: DryRunDeps) => Promise<T>,
): Promise<T> {
  if (serverOf(command) !== undefined) return withOperations(command, remotely);
  const config = await readConfig(command);
  const log = loggerFor(command, 'error');
  return withExistingStore(config, log, (storage) => locally({ config, log, storage, clock: systemClock, inSandbox }));
}
