import { existsSync } from 'node:fs';
import type { Config } from '../../config/load.ts';
import type { StatusStorage } from '../../storage/contract.ts';
import { systemClock } from '../../system/clock.ts';
import type { Logger } from '../../system/log.ts';
import { openStorage } from './open-storage.ts';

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
