import type { Lists } from '../expression/lists.ts';
import type { Condition } from '../flow/filter.ts';
import type { Schema } from '../plugin/options.ts';
import { messageOf } from '../status/errors.ts';
import { isRecord } from '../status/json.ts';
import type { Secrets } from '../system/secrets.ts';
import { FORMATS, type FormatContext } from './formats.ts';
import { ConfigError, type Location, type Problem, placeOf } from './problems.ts';
import { explain, nameOf } from './schema-errors.ts';
import type { ConfigSource, Path } from './source.ts';
import { UnsetSecrets } from './unset-secrets.ts';
import { validatorOf } from './validators.ts';
import { type Environment, expand } from './variables.ts';

type Visit = (value: unknown, schema: Schema, path: Path) => unknown;

/** An option whose value names a file, a timeline or a chain. */
export interface Reference {
  format: string;
  name: string;
  path: Path;
}

/** A condition, template or pattern, as the config has it. */
export interface Expression {
  format: string;
  text: string;
  path: Path;
  /** The lists that a condition reads. */
  lists?: Lists;
}

/** For each format, the kind of thing that its values name. */
const REFERRING: Record<string, string> = {
  file: 'file',
  certificate: 'file',
  'private-key': 'file',
  timeline: 'timeline',
  chain: 'chain',
};
const EXPRESSIONS = ['condition', 'template', 'url-template', 'pattern'];

/** Reads parts of a config against their schemas, and gathers what is wrong instead of stopping at it. */
export class Reader {
  /** The files, timelines and chains that options have named so far. */
  readonly references: Reference[] = [];
  readonly expressions: Expression[] = [];
  readonly #problems = new Map<string, Problem>();

  constructor(
    readonly source: ConfigSource,
    readonly secrets: Secrets,
    readonly surroundings: FormatContext,
    readonly unset = new UnsetSecrets(),
  ) {}

  /** Expands the variables in every string of a value. */
  expand(value: unknown, env: Environment, path: Path = []): unknown {
    if (Array.isArray(value)) return value.map((item, index) => this.expand(item, env, [...path, index]));
    if (isRecord(value)) return mapValues(value, (item, key) => this.expand(item, env, [...path, key]));
    if (typeof value !== 'string') return value;
    try {
      return expand(value, env, this.source.folder, this.secrets);
    } catch (error) {
      if (!this.unset.excuse(path, error)) this.report(path, messageOf(error));
      return value;
    }
  }

  /** Returns the value coerced to the schema's types, with its defaults filled in and its formats converted. */
  read(value: unknown, schema: Schema, path: Path): unknown {
    const coerced = walk(value, schema, path, (item, itemSchema, at) => this.#coerce(item, itemSchema, at));
    const validate = validatorOf(schema);
    if (!validate(coerced)) {
      for (const { path: at, part, message } of explain(validate.errors ?? [], path)) {
        this.report(at, message, this.source.locate(at, part));
      }
    }
    return walk(coerced, schema, path, (item, itemSchema, at) => this.#convert(item, itemSchema, at));
  }

  /** Records a mistake. Only the first mistake in a scalar is kept, as the others follow from it. */
  report(path: Path, message: string, location: Location = this.source.locate(path)): void {
    if (this.unset.covers(path)) return;
    const key = JSON.stringify([path.map(String), this.source.spelling(path) ? '' : message]);
    if (!this.#problems.has(key)) this.#problems.set(key, { ...location, message });
  }

  throwIfWrong(): void {
    const problems = [...this.#problems.values()];
    if (problems.length === 0) return;
    throw new ConfigError(problems.map((problem) => ({ ...problem, message: this.secrets.redact(problem.message) })));
  }

  /** A key without a value, or with an empty one where no text fits, counts as left out. */
  #coerce(value: unknown, schema: Schema, path: Path): unknown {
    const types = typesOf(schema);
    if (schema.secret) this.secrets.add(value);
    if (types.length === 0) return value;
    if (value === null || (value === '' && !types.includes('string'))) {
      if (types.includes('null')) return value;
      return types.includes('object') && !schema.required ? {} : undefined;
    }
    if (fits(value, types)) return value;
    if (types.includes('array') && (isRecord(value) || !typesOf(schema.items ?? {}).includes('object'))) return [value];
    if (typeof value === 'object') return value;
    const text = typeof value === 'string' ? value.trim() : (this.source.spelling(path) ?? String(value));
    if (types.includes('string')) return this.#coerce(text, schema, path);
    if (types.includes('boolean') && /^(true|false)$/i.test(text)) return text.toLowerCase() === 'true';
    return /^[+-]?\d+(\.\d+)?$/.test(text) && fits(Number(text), types) ? Number(text) : value;
  }

  #convert(value: unknown, { format = '' }: Schema, path: Path): unknown {
    if (typeof value !== 'string' || !Object.hasOwn(FORMATS, format)) return value;
    try {
      const warn = (message: string): void =>
        this.surroundings.warn(`${placeOf(this.source.locate(path))}: ${message}`);
      const converted = FORMATS[format]?.(value, { ...this.surroundings, warn });
      const named = REFERRING[format];
      if (named) this.references.push({ format: named, name: String(converted), path });
      if (EXPRESSIONS.includes(format))
        this.expressions.push({ format, text: value, path, lists: (converted as Partial<Condition>).lists });
      return converted;
    } catch (error) {
      const { offset } = error as { offset?: number };
      const location = offset === undefined ? undefined : this.source.locateWithin(path, offset);
      this.report(
        path,
        `${nameOf(path.slice(0, path.findLastIndex((step) => typeof step === 'string') + 1))}: ${messageOf(error)}`,
        location,
      );
      return undefined;
    }
  }
}

/** Rebuilds a value from what `visit` makes of each part that the schema describes, from the outside in. */
function walk(given: unknown, whole: Schema, path: Path, visit: Visit): unknown {
  const branch = whole.type ? undefined : (whole.anyOf ?? whole.oneOf)?.find((option) => fits(given, typesOf(option)));
  const schema = branch ?? whole;
  const value = visit(given, schema, path);
  if (typeof given === 'string' && schema.format) return value;

  const inside: Schema | undefined = schema.nested ? { format: schema.format, nested: true } : undefined;
  const { items = inside, properties = {}, additionalProperties = inside } = schema;
  if (Array.isArray(value))
    return items ? value.map((item, index) => walk(item, items, [...path, index], visit) ?? null) : value;
  if (!isRecord(value)) return value;
  return mapValues(value, (item, key) => {
    const inner = Object.hasOwn(properties, key) ? properties[key] : additionalProperties;
    return typeof inner === 'object' ? walk(item, inner, [...path, key], visit) : item;
  });
}

/** Maps the values of a record, leaving out the keys for which `change` returns undefined. */
function mapValues(record: object, change: (value: unknown, key: string) => unknown): Record<string, unknown> {
  const entries = Object.entries(record).map(([key, value]) => [key, change(value, key)]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

function typesOf(schema: Schema): string[] {
  if (schema.type) return [schema.type].flat();
  return schema.enum?.map((choice) => typeof choice) ?? (schema.anyOf ?? schema.oneOf ?? []).flatMap(typesOf);
}

function fits(value: unknown, types: string[]): boolean {
  if (Number.isInteger(value) && types.includes('integer')) return true;
  return types.includes(Array.isArray(value) ? 'array' : value === null ? 'null' : typeof value);
}
