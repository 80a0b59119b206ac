import type { ErrorObject } from 'ajv';
import type { Schema } from '../plugin/options.ts';
import { describe } from '../status/errors.ts';
import { unknown } from '../text/unknown.ts';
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
  return errors
    .filter(({ schemaPath, keyword }) => !/\/(anyOf|oneOf|propertyNames)\//.test(schemaPath) && keyword !== 'if')
    .map((error) => {
      const steps = error.instancePath.split('/').slice(1);
      const path = [...base, ...steps.map((step) => step.replaceAll('~1', '/').replaceAll('~0', '~'))];
      return mistakeFor(error, path);
    });
}

/** What a message calls the value at a path: its key, or its list's. */
export function nameOf(path: Path): string {
  const [parent, last] = [path.at(-2), path.at(-1)];
  if (last === undefined) return 'the config';
  return /^\d+$/.test(`${last}`) && parent !== undefined ? `item ${Number(last) + 1} of "${parent}"` : `"${last}"`;
}

function mistakeFor({ keyword, params, data, parentSchema, message }: ErrorObject, path: Path): Mistake {
  const schema = parentSchema as Schema;
  const name = nameOf(path);
  const onValue = (text: string): Mistake => ({ path, part: 'value', message: text });
  const onKey = (key: string, text: string): Mistake => ({ path: [...path, key], part: 'key', message: text });
  const got = schema.secret ? '' : `, not ${data === null ? 'nothing' : describe(data)}`;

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
      const keys = (schema[keyword] ?? []).flatMap((branch) => branch.required ?? []);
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
