import type { Component } from '../../config/component.ts';
import type { Output } from '../../plugin/contract.ts';
import { MemoryStorage } from '../../storage/memory.ts';
import type { Contexts } from '../contexts/contexts.ts';

/** Takes the place of an output whose secret is unset, so that it is still owed its statuses and still shown. */
export async function withoutSecret(contexts: Contexts, config: Component<'output'>): Promise<Output> {
  const refuse = (): Promise<never> => Promise.reject(new Error(config.lacks));
  return (await onlyServes(contexts, config)) ? { routes: refuse } : { deliver: refuse };
}

/** Only an instance tells. It gets the wrong options, so it is stopped from the start and has a state that is not kept. */
async function onlyServes(contexts: Contexts, { name, plugin, options }: Component<'output'>): Promise<boolean> {
  const label = `output ${name}`;
  const context = contexts.create({ name, label, space: label, signal: AbortSignal.abort() }, new MemoryStorage());
  try {
    return !('deliver' in (await plugin.create(options, context)));
  } catch {
    // Of the two wrong guesses, this is the one that loses no status.
    return false;
  }
}
