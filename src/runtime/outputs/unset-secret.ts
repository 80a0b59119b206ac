import type { Component } from '../../config/component.ts';
import type { Output } from '../../plugin/contract.ts';
import { MemoryStorage } from '../../storage/memory.ts';
import type { Contexts } from '../contexts/contexts.ts';

/** Takes the place of an output whose secret is unset, so that it is still owed its statuses and still shown. */
export async function withoutSecret(contexts: Contexts, config: Component<'output'>): Promise<Output> {
  const refuse = (): Promise<never> => Promise.reject(new Error(config.lacks));
  return (await onlyServes(contexts, config)) ? { routes: refuse } : { deliver: refuse };
}

/**
 * Finds out whether an output only serves routes, which takes an instance. The options lack a secret, so the instance
 * gets an aborted signal and a throwaway state.
 */
async function onlyServes(contexts: Contexts, { name, plugin, options }: Component<'output'>): Promise<boolean> {
  const label = `output ${name}`;
  const context = contexts.create({ name, label, space: label, signal: AbortSignal.abort() }, new MemoryStorage());
  try {
    return !('deliver' in (await plugin.create(options, context)));
  } catch {
    // Assume that it delivers. If that guess is wrong, no status is lost.
    return false;
  }
}
