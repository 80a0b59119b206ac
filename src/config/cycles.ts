import type { Component } from './component.ts';
import type { Reader } from './reader.ts';

type FilterList = Component<'filter'>[];

/** Reports each `to` or `use` that would send a status in a cycle. */
export function reportCycles(
  timelines: { name: string; filters: FilterList }[],
  chains: Map<string, FilterList>,
  reader: Reader,
): void {
  const lists = new Map<string, FilterList>([
    ...timelines.map(({ name, filters }) => [`timeline "${name}"`, filters] as const),
    ...Array.from(chains, ([name, filters]) => [`chain "${name}"`, filters] as const),
  ]);
  const cleared = new Set<string>();

  const visit = (node: string, trail: string[]): void => {
    if (cleared.has(node)) return;
    for (const { references, path: own } of lists.get(node) ?? []) {
      for (const { format, name, path } of references) {
        // A filter may name a timeline only to read it.
        if (format !== 'chain' && !(format === 'timeline' && path[own.length] === 'to')) continue;
        const next = `${format} "${name}"`;
        const start = trail.indexOf(next);
        if (start < 0) visit(next, [...trail, next]);
        else reader.report(path, `this makes a cycle: ${[...trail.slice(start), next].join(' → ')}`);
      }
    }
    cleared.add(node);
  };
  for (const node of lists.keys()) visit(node, [node]);
}
