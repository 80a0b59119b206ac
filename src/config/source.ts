import { readFileSync } from 'node:fs';
import { dirname, isAbsolute, relative, resolve } from 'node:path';
import { type Document, isAlias, isMap, isNode, isScalar, isSeq, LineCounter, type Node, parseDocument } from 'yaml';
import { messageOf } from '../status/errors.ts';
import { decodeUnicode } from '../text/decode.ts';
import { findPasteFaults } from './paste-faults.ts';
import { ConfigError, type Location, type Problem } from './problems.ts';
import { explainSyntax } from './syntax-errors.ts';

/** The way from the root of a config to one of its values. */
export type Path = readonly (string | number)[];

const MAX_ALIAS_EXPANSION = 10_000;

/** A config file's YAML, which can tell where each value was written. */
export class ConfigSource {
  /** Absolute. */
  readonly file: string;
  readonly folder: string;
  readonly document: Document;
  readonly value: unknown;
  readonly #lines = new LineCounter();

  /** Throws a `ConfigError` unless the text is YAML. */
  constructor(
    file: string,
    readonly text: string = readText(file),
  ) {
    this.file = resolve(file);
    this.folder = dirname(this.file);
    const options = {
      lineCounter: this.#lines,
      merge: true,
      stringKeys: true,
      prettyErrors: false,
      logLevel: 'error',
    } as const;
    this.document = parseDocument(text, options);
    const { errors, warnings } = this.document;
    const pasted = findPasteFaults(this.document, text);
    const mistakes = pasted.length > 0 ? pasted : explainSyntax([...errors, ...warnings], text);
    const problems = mistakes.map(({ offset, message }): Problem => ({ ...this.at(offset), message }));
    if (problems.length > 0) throw new ConfigError(problems);
    try {
      this.value = this.document.toJS({ maxAliasCount: MAX_ALIAS_EXPANSION }) ?? {};
      JSON.stringify(this.value);
    } catch (error) {
      throw new ConfigError([{ ...this.at(0), message: explainAliases(error) }]);
    }
  }

  /** Locates a value or its key. If the file has neither, it locates the nearest enclosing node. */
  locate(path: Path, part: 'key' | 'value' = 'value'): Location {
    const { key, value } = this.#find(path);
    const node = part === 'value' && isScalar(value) && value.source !== '' ? value : (key ?? value);
    return this.at(node?.range?.[0] ?? 0);
  }

  /**
   * Locates a character of a string. If the file spells the string differently, as with escapes, it locates the whole
   * string.
   */
  locateWithin(path: Path, offset: number): Location {
    const { value } = this.#find(path);
    if (!isScalar(value) || !value.range) return this.locate(path);
    const start = this.text.slice(value.range[0], value.range[1]).indexOf(String(value.value).slice(0, offset + 1));
    return start < 0 ? this.locate(path) : this.at(value.range[0] + start + offset);
  }

  /** A scalar as it was written, such as `+0900`, which YAML reads as 900. */
  spelling(path: Path): string | undefined {
    const { value } = this.#find(path);
    return isScalar(value) ? value.source : undefined;
  }

  at(offset: number): Location {
    const { line, col } = this.#lines.linePos(offset);
    return { file: displayName(this.file), line: Math.max(line, 1), column: Math.max(col, 1) };
  }

  #find(path: Path): FoundNodes {
    let found: FoundNodes = { value: this.#resolve(this.document.contents) };
    for (const step of path) {
      const next = this.#child(found.value, step);
      if (!next) return { key: found.key ?? found.value };
      found = next;
    }
    return found;
  }

  #child(parent: Node | undefined, step: string | number): FoundNodes | undefined {
    // A single value may stand for a list of one.
    if (!isSeq(parent) && step === 0) return { value: parent };
    if (isSeq(parent)) return { value: this.#resolve(parent.items[Number(step)]) };
    if (!isMap(parent)) return undefined;
    const pair = parent.items.find(({ key }) => isScalar(key) && key.source === String(step));
    if (pair) return { key: pair.key as Node, value: this.#resolve(pair.value) };
    const merged = this.#resolve(parent.items.find(({ key }) => isScalar(key) && key.source === '<<')?.value);
    const bases = isSeq(merged) ? merged.items.map((item) => this.#resolve(item)) : merged ? [merged] : [];
    return bases.map((base) => this.#child(base, step)).find(Boolean);
  }

  #resolve(node: unknown): Node | undefined {
    return isAlias(node) ? node.resolve(this.document) : isNode(node) ? node : undefined;
  }
}

interface FoundNodes {
  key?: Node;
  value?: Node;
}

export function readText(file: string): string {
  let bytes: Buffer;
  try {
    bytes = readFileSync(file);
  } catch (error) {
    const missing = (error as NodeJS.ErrnoException).code === 'ENOENT';
    throw new Error(`cannot read the config ${file}: ${missing ? 'there is no such file' : messageOf(error)}`);
  }
  const text = decodeUnicode(bytes);
  if (text !== undefined) return text.replace(/\r(?!\n)/g, '\n');
  const lines = bytes.toString().split('\uFFFD')[0]?.split('\n') ?? [];
  const location = { file: displayName(resolve(file)), line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1 };
  throw new ConfigError([{ ...location, message: 'this character is not UTF-8; save the file as UTF-8' }]);
}

function explainAliases(error: unknown): string {
  const message = messageOf(error);
  if (message.includes('circular')) return 'an alias stands inside its own anchor';
  return message.includes('Excessive') ? `aliases expand past the limit of ${MAX_ALIAS_EXPANSION}` : message;
}

function displayName(file: string): string {
  const near = relative(process.cwd(), file);
  return near.startsWith('..') || isAbsolute(near) ? file : near;
}
