import type { Config } from '../../config/load.ts';
import { awaitPlugin } from '../../plugin/wait-limits.ts';
import type { StatusStorage } from '../../storage/contract.ts';
import type { Clock } from '../../system/clock.ts';
import type { Logger } from '../../system/log.ts';

/** Opens the config's store. `signal` ends the wait for a user's storage plugin. */
export async function openStorage(
  { storage, source }: Config,
  log: Logger,
  clock: Clock,
  signal?: AbortSignal,
): Promise<StatusStorage> {
  const create = async (): Promise<StatusStorage> =>
    storage.plugin.create(storage.options, { folder: source.folder, log, clock });
  return storage.isBuiltIn
    ? create()
    : awaitPlugin(`storage "${storage.plugin.name}": its create`, { clock, signal }, create);
}
