import type { ErrorObject } from 'ajv';
import type { Schema } from '../plugin/options.ts';
import { describe } from '../status/errors.ts';
import { nearest, unknown } from '../text/unknown.ts';
import { narrowChoices } from './branches.ts';
import type { Path } from './source.ts';

export interface Mistake {
  path: Path;
  part: 'key' | 'value';
  message: string;
}

const TYPE_NAMES: Record<string, string> = {
  object: 'keys with values',
  array: 'a list',
  string: 'a text',
  integer: 'an integer',
  number: 'a number',
  boolean: 'true or false',
};

/** Puts Ajv's errors into words for someone who is looking at a YAML file. */
export function explain(errors: ErrorObject[], base: Path): Mistake[] {
  return narrowChoices(errors)
    .filter(({ schemaPath, keyword }) => !schemaPath.includes('/propertyNames/') && keyword !== 'if')
    .filter((error, _, all) => !all.some((other) => isTypoBehind(error, other)))
    .map((error) => {
      const steps = error.instancePath.split('/').slice(1);
      const path = [...base, ...steps.map((step) => step.replaceAll('~1', '/').replaceAll('~0', '~'))];
      return mistakeFor(error, path);
    });
}

/** The name of a value in an error message: its key, or its position in a list. */
export function nameOf(path: Path): string {
  const [parent, last] = [path.at(-2), path.at(-1)];
  if (last === undefined) return 'the config';
  return /^\d+$/.test(`${last}`) && parent !== undefined ? `item ${Number(last) + 1} of "${parent}"` : `"${last}"`;
}

/** True if a "missing key" error is explained by a misspelt key, so that it need not be reported too. */
function isTypoBehind(error: ErrorObject, { keyword, instancePath, params, parentSchema }: ErrorObject): boolean {
  if (keyword !== 'additionalProperties' || instancePath !== error.instancePath) return false;
  const meant = nearest(params.additionalProperty, Object.keys(parentSchema?.properties ?? {}));
  return meant !== undefined && keysWantedBy(error).includes(meant);
}

function keysWantedBy({ keyword, params, schema }: ErrorObject): string[] {
  if (keyword === 'required') return [params.missingProperty];
  return keyword === 'anyOf' || keyword === 'oneOf'
    ? (schema as Schema[]).flatMap(({ required }) => required ?? [])
    : [];
}

function mistakeFor(error: ErrorObject, path: Path): Mistake {
  const { keyword, params, data, parentSchema, message } = error;
  const schema = parentSchema as Schema;
  const name = nameOf(path);
  const onValue = (text: string): Mistake => ({ path, part: 'value', message: text });
  const onKey = (key: string, text: string): Mistake => ({ path: [...path, key], part: 'key', message: text });
  const isSecret = [schema, ...(schema.anyOf ?? schema.oneOf ?? [])].some(({ secret }) => secret);
  const got = isSecret ? '' : `, not ${data === null ? 'nothing' : describe(data)}`;

  switch (keyword) {
    case 'additionalProperties':
      return onKey(
        params.additionalProperty,
        unknown('key', params.additionalProperty, Object.keys(schema.properties ?? {})),
      );
    case 'propertyNames':
      return onKey(
        params.propertyName,
        `"${params.propertyName}" cannot be a name here: ${(schema.propertyNames as Schema).description}`,
      );
    case 'required':
      return onValue(`${name} needs "${params.missingProperty}"`);
    case 'type':
      return onValue(
        `${name} must be ${[params.type]
          .flat()
          .map((type) => TYPE_NAMES[type] ?? type)
          .join(' or ')}${got}`,
      );
    case 'enum':
      return onValue(
        schema.secret
          ? `${name} ${message}`
          : unknown(`value of ${name}:`, String(data), params.allowedValues.map(String)),
      );
    case 'minItems':
    case 'minLength':
      return onValue(`${name} ${params.limit === 1 ? 'must not be empty' : message}`);
    case 'not':
      return onValue(`${name} cannot have both ${quoted((schema.not as Schema).required ?? [], 'and')}`);
    case 'anyOf':
    case 'oneOf': {
      const keys = keysWantedBy(error);
      if (keys.length === 0) return onValue(`${name} fits none of its allowed shapes`);
      return onValue(`${name} ${params.passingSchemas ? 'takes only one of' : 'needs'} ${quoted(keys, 'or')}`);
    }
    default:
      return onValue(`${name} ${message}`);
  }
}

function quoted(keys: readonly string[], conjunction: string): string {
  return keys.map((key) => `"${key}"`).join(` ${conjunction} `);
}
