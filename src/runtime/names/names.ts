import type { Component } from '../../config/component.ts';
import type { Config } from '../../config/load.ts';
import type { StatusStorage } from '../../storage/contract.ts';
import { type ComponentKind, type Identities, identify, type Named } from './identities.ts';

export type Names = Record<ComponentKind, Identities>;

/** Matches a config's timelines, inputs and outputs with those that the store knows. It writes nothing. */
export async function namesIn(storage: StatusStorage, config: Config): Promise<Names> {
  const named = ({ name, keys: { was }, identity, likeness, lacks }: Component<'input' | 'output'>): Named =>
    lacks ? { name, was, isVeiled: true } : { name, was, identity, likeness };
  const timelines = config.timelines.map(({ name, was }) => ({ name, was }));
  const stored = [...(await storage.getTimelineSizes()).keys()].filter((name) => !name.includes('/'));
  return {
    timeline: await identify(storage, 'timeline', timelines, stored),
    input: await identify(storage, 'input', config.inputs.map(named)),
    output: await identify(storage, 'output', config.outputs.map(named)),
  };
}
