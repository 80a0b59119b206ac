import { existsSync } from 'node:fs';
import type { Config } from '../../config/load.ts';
import type { StatusStorage } from '../../storage/contract.ts';
import { systemClock } from '../../system/clock.ts';
import type { Logger } from '../../system/log.ts';
import { Sandbox } from '../dry-runs/sandbox.ts';
import { Engine, type EngineOptions, openStorage } from './engine.ts';

/** Runs the config's timelines and inputs for one piece of work, without outputs or alerts and without writing. */
export async function inSandbox<T>(
  config: Config,
  log: Logger,
  real: StatusStorage | undefined,
  work: (engine: Engine) => Promise<T>,
  {
    remembers = true,
    ...options
  }: { remembers?: boolean } & Pick<EngineOptions, 'windows' | 'clock' | 'isRouter'> = {},
): Promise<T> {
  const quiet = { ...config, outputs: [], alerts: { ...config.alerts, to: undefined } };
  const engine = await Engine.open(quiet, { ...options, log, storage: new Sandbox(real, remembers), isDryRun: true });
  return work(engine).finally(() => engine.stop());
}

/** Opens the config's store for one piece of work, unless that would make one where there is none. */
export async function withExistingStore<T>(
  config: Config,
  log: Logger,
  work: (storage: StatusStorage | undefined) => Promise<T>,
): Promise<T> {
  const { path } = config.storage.options;
  const storage =
    typeof path === 'string' && !existsSync(path) ? undefined : await openStorage(config, log, systemClock);
  return work(storage).finally(() => storage?.close());
}
