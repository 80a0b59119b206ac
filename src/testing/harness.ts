import { loadConfig } from '../config/load.ts';
import { ConfigSource } from '../config/source.ts';
import type { Plugin } from '../plugin/contract.ts';
import { Registry } from '../plugin/registry.ts';
import { Engine } from '../runtime/router/engine.ts';
import { normalizeStatuses } from '../status/normalize.ts';
import type { Status, StoredStatus } from '../status/status.ts';
import { type Clock, systemClock } from '../system/clock.ts';
import type { Logger } from '../system/log.ts';

/** A plugin's options as written in a config, such as `within: '7d'`. They are validated as a config's are. */
export type Options = Record<string, unknown>;

export interface HarnessOptions {
  clock?: Clock;
  /** Default: warnings and errors go to the console. */
  log?: Logger;
}

const QUIET: Logger = { debug: () => undefined, info: () => undefined, warn: console.warn, error: console.error };

/**
 * Polls an input once, and resolves with the statuses that it brings, oldest first. Rejects if the poll fails.
 *
 * @example
 * const statuses = await runInput(tides, { port: 'Dover' });
 */
export function runInput(
  plugin: Plugin<'input'>,
  options: Options = {},
  harness?: HarnessOptions,
): Promise<StoredStatus[]> {
  const inputs = { [plugin.name]: { type: plugin.name, ...options, to: 'home' } };
  return withEngine(plugin, { inputs }, harness, async ({ router, storage }) => {
    for (const { error } of await router.poll(plugin.name)) if (error) throw new Error(error);
    return (await storage.getArrivals({ count: Infinity })).map(({ status }) => status);
  });
}

/**
 * Delivers statuses through an output once, as a digest if there are several. Rejects if the delivery fails.
 *
 * @example
 * await runOutput(pager, { url: receiver.url }, [{ text: 'hello' }]);
 */
export function runOutput(
  plugin: Plugin<'output'>,
  options: Options,
  statuses: Status[],
  harness?: HarnessOptions,
): Promise<void> {
  const outputs = { [plugin.name]: { type: plugin.name, ...options } };
  const stored = normalizeStatuses(statuses).map((status, index) => ({ ...status, id: status.id ?? `${index + 1}` }));
  return withEngine(plugin, { outputs }, harness, ({ router }) => router.deliveryLoop(plugin.name).sendOnce(stored));
}

/** @internal */
export async function withEngine<T>(
  plugin: Plugin,
  sections: object,
  harness: HarnessOptions | undefined,
  work: (engine: Engine) => Promise<T>,
): Promise<T> {
  const engine = await openEngine(plugin, sections, harness);
  return work(engine).finally(() => engine.stop());
}

/** @internal Opens an engine on an empty in-memory store, with a config that has these sections and this plugin. */
export async function openEngine(
  plugin: Plugin,
  sections: object,
  { clock = systemClock, log = QUIET }: HarnessOptions = {},
): Promise<Engine> {
  const registry = new Registry();
  registry.add(plugin, '');
  const text = JSON.stringify({ storage: { type: 'memory' }, timelines: { home: {} }, ...sections });
  const config = await loadConfig(new ConfigSource('options', text), { registry, clock, log });
  // `isRouter` ensures that this config counts as the store's own config. Only that config may release windows.
  return Engine.open(config, { log, clock, isRouter: true });
}
