import type { Command } from 'commander';
import type { Call } from '../plugin/operation.ts';
import type { DryRunDeps } from '../runtime/dry-runs/sandbox.ts';
import { inSandbox } from '../runtime/router/engine.ts';
import { withExistingStore } from '../runtime/router/existing-store.ts';
import { systemClock } from '../system/clock.ts';
import { loggerFor, readConfig, serverOf } from './invocation.ts';
import { withOperations } from './operations.ts';

/**
 * Has the router at `--server` do a dry run, or else does it here. The config may be a draft, so it is not opened over
 * the store as for other operations: the store would learn its feeds and names.
 */
export async function dryRun<T>(
  command: Command,
  there: (call: Call) => Promise<T>,
  here: (deps: DryRunDeps) => Promise<T>,
): Promise<T> {
  if (serverOf(command) !== undefined) return withOperations(command, there);
  const config = await readConfig(command);
  const log = loggerFor(command, 'error');
  return withExistingStore(config, log, (storage) => here({ config, log, storage, clock: systemClock, inSandbox }));
}
