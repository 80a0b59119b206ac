import type { StateEntry, StatusStorage } from '../../storage/contract.ts';
import type { Logger } from '../../system/log.ts';
import type { ComponentKind, Renaming } from '../names/identities.ts';
import type { Names } from '../names/names.ts';
import { type RewriteDeps, renameInput, renameTimeline } from './rewrite.ts';

const KEY = 'names/renames';

interface RenameDeps extends RewriteDeps {
  log: Logger;
}

/** The work that a `was` calls for. For an output, `from` and `to` are ids. */
export interface Rename extends Renaming {
  kind: ComponentKind;
}

/**
 * Returns the state entry that lists the pending renames. It is committed with the new names, so after a crash the next
 * start finishes them.
 */
export async function planRenames(storage: StatusStorage, names: Names): Promise<StateEntry[]> {
  const last = await storage.getLastArrival();
  // Outputs come first, because an output that is taken over must choose its statuses before their timeline is renamed.
  const first = names.output.takeovers.flatMap(({ from, to }): Rename[] =>
    from.id === to.id ? [] : [{ kind: 'output', from: from.id, to: to.id }],
  );
  const second: Rename[] = [];
  for (const kind of ['timeline', 'input'] as const) {
    const { takeovers, known } = names[kind];
    for (const { from, to } of takeovers) {
      const upTo = known.some(({ name }) => name === from.name) ? last : undefined;
      // If the new name is itself being renamed, go through a temporary name that no config can have.
      const stop = takeovers.some((other) => other.from.name === to.name) ? `/${to.name}` : to.name;
      first.push({ kind, from: from.name, to: stop, upTo });
      if (stop !== to.name) second.push({ kind, from: stop, to: to.name });
    }
  }
  return first.length === 0 ? [] : [{ key: KEY, value: [...(await pendingRenames(storage)), ...first, ...second] }];
}

export async function pendingRenames(storage: StatusStorage): Promise<Rename[]> {
  return ((await storage.getState({ key: KEY })) ?? []) as Rename[];
}

/** Carries out the pending renames in order. Each step is safe to repeat. */
export async function finishRenames(deps: RenameDeps): Promise<void> {
  const { storage, deliveryRecords, log } = deps;
  for (let [rename, ...rest] = await pendingRenames(storage); rename; [rename, ...rest] = rest) {
    const { kind, from, to } = rename;
    if (kind === 'timeline') await renameTimeline(deps, rename);
    else if (kind === 'input') await renameInput(deps, rename);
    else await deliveryRecords.of(to).absorb(deliveryRecords.of(from));
    if (kind !== 'output' && !to.startsWith('/')) log.info(`${kind} "${to}" has taken over from its earlier name`);
    await storage.putState({ entries: [{ key: KEY, value: rest.length > 0 ? rest : undefined }] });
  }
}
