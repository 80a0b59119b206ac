import type { ASTNode } from '@marcbachmann/cel-js';
import { unknown } from '../text/unknown.ts';
import { foldCase } from './mentions.ts';
import { stringIn } from './syntax-tree.ts';

/** The config's `lists`, by name. */
export type Lists = Readonly<Record<string, readonly string[]>>;

/**
 * Returns the lists that a condition with these nodes can read. Throws an error with an `offset` if the condition names
 * a list that does not exist.
 */
export function listsReadBy(nodes: ASTNode[], lists: Lists): Lists {
  const names = nodes.flatMap((node) => {
    const name = listNamedBy(node);
    if (name === undefined || Object.hasOwn(lists, name)) return name ?? [];
    throw Object.assign(new Error(unknown('list', name, Object.keys(lists))), { offset: node.start });
  });
  // A condition that computes a list's name at run time may read any list.
  if (nodes.filter(isLists).length > names.length) return lists;
  return Object.fromEntries(Object.entries(lists).filter(([name]) => names.includes(name)));
}

/**
 * Builds the value of the variable `lists`. CEL accepts a `Set` as a list and implements `in` by calling `has`, which
 * is overridden here to ignore case.
 */
export function listsVariable(lists: Lists): Map<string, Set<string>> {
  const caseless = (items: readonly string[]): Set<string> => {
    const folded = new Set(items.map(foldCase));
    return Object.assign(new Set(items), {
      // The library's `join` assumes that every list is an array.
      join: (separator: string) => items.join(separator),
      has: (item: unknown) => typeof item === 'string' && folded.has(foldCase(item)),
    });
  };
  return new Map(Object.entries(lists).map(([name, items]) => [name, caseless(items)]));
}

function listNamedBy(node: ASTNode): string | undefined {
  if (node.op === '.' && isLists(node.args[0])) return node.args[1];
  return node.op === '[]' && isLists(node.args[0]) ? stringIn(node.args[1]) : undefined;
}

function isLists(node: ASTNode): boolean {
  return node.op === 'id' && node.args === 'lists';
}
