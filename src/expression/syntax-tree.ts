import type { ASTNode } from '@marcbachmann/cel-js';
import { isRecord } from '../status/json.ts';

/** Returns every node of a parsed condition, children before their parents. */
export function nodesIn(part: unknown): ASTNode[] {
  if (Array.isArray(part)) return part.flatMap(nodesIn);
  if (!isRecord(part) || !('op' in part)) return [];
  return [...nodesIn(part.args), part as unknown as ASTNode];
}

/** The text of a node that is a string literal. */
export function stringIn(node: ASTNode | undefined): string | undefined {
  return node?.op === 'value' && typeof node.args === 'string' ? node.args : undefined;
}
