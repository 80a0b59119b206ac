import type { ASTNode } from '@marcbachmann/cel-js';
import { nearest, unknown } from '../text/unknown.ts';
import { nodesOfCondition } from './condition.ts';
import { stringIn } from './syntax-tree.ts';
import { variablesReadBy } from './template.ts';

/** A warning about a part of an expression that is valid, but most likely a mistake. */
export interface Doubt {
  message: string;
  /** The position in the expression's text. */
  offset?: number;
}

const BACKSPACE = '\b';
const BACKSPACE_IN_YAML = String.raw`in YAML’s double quotes \b is a backspace, not a word boundary`;

/** Finds likely mistakes in a condition. `inputNames` are the values that the variable `source` can have. */
export function doubtsOfCondition(text: string, inputNames: string[]): Doubt[] {
  const nodes = nodesOfCondition(text);
  const unknownInputs = textsComparedWith('source', text).flatMap(({ value: name, offset }) => {
    if (inputNames.includes(name)) return [];
    return { message: `\`source\` is compared with the ${unknown('input', name, inputNames)}`, offset };
  });
  return [...nodes.flatMap((node) => doubtsOfString(node, text)), ...unknownInputs];
}

/** Returns the non-empty string literals that a condition compares with `variable`. */
export function textsComparedWith(variable: string, condition: string): { value: string; offset: number }[] {
  return nodesOfCondition(condition)
    .flatMap((node) => comparedWith(variable, node))
    .flatMap((node) => {
      const value = stringIn(node);
      return value ? { value, offset: node.start } : [];
    });
}

export function doubtsOfPattern(text: string): Doubt[] {
  if (!text.includes(BACKSPACE)) return [];
  return [{ message: `${BACKSPACE_IN_YAML}; write '${withEscapes(text).replaceAll("'", "''")}'` }];
}

/**
 * Finds likely misspelt variables in a template. A status may have any field, so a name is reported only if it is very
 * close to a known name.
 */
export function doubtsOfTemplate(text: string, known: string[]): Doubt[] {
  return variablesReadBy(text).flatMap(({ name, offset }) => {
    if (name.length < 3 || known.includes(name)) return [];
    const meant = nearest(name, known, name.length < 8 ? 1 : 2);
    return meant ? { message: unknown('variable', name, [meant]), offset } : [];
  });
}

function doubtsOfString(node: ASTNode, text: string): Doubt[] {
  const value = stringIn(node);
  if (!value?.includes(BACKSPACE)) return [];
  const quote = ['"', "'"].find((mark) => !value.includes(mark)) ?? '"""';
  const raw = `r${quote}${withEscapes(value)}${quote}`;
  const written = text.slice(node.start, node.end);
  if (written.includes(BACKSPACE))
    return [{ message: `${BACKSPACE_IN_YAML}; write ${raw}, in a condition without double quotes around it` }];
  // A backspace written as \x08 is deliberate.
  if (!written.includes('\\b')) return [];
  return [{ message: `in this string \\b is a backspace, not a word boundary; write ${raw}`, offset: node.start }];
}

function comparedWith(variable: string, node: ASTNode): ASTNode[] {
  const isVariable = ({ op, args }: ASTNode): boolean => op === 'id' && args === variable;
  if (node.op !== '==' && node.op !== '!=' && node.op !== 'in') return [];
  const [left, right] = node.args;
  if (node.op === 'in') return isVariable(left) && right.op === 'list' ? right.args : [];
  return isVariable(left) ? [right] : isVariable(right) ? [left] : [];
}

/** Replaces control characters with their backslash escapes. */
function withEscapes(pattern: string): string {
  return pattern.replace(/\p{Cc}/gu, (character) => JSON.stringify(character).slice(1, -1));
}
