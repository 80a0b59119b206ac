import type { Schema } from '../../plugin/options.ts';
import { BadInputError, describe } from '../../status/errors.ts';
import { isRecord, LongInteger } from '../../status/json.ts';
import { unknown } from '../../text/unknown.ts';
import { ID } from './schemas.ts';

const BOOLEANS: Record<string, boolean> = { true: true, 1: true, false: false, 0: false };

/**
 * Checks an operation's input, and fills in its defaults. A query string has only texts, so a text may stand for a number
 * or a boolean, and one value for a list. Null counts as absent, unless the schema has `not` against it. An unknown key is refused: an ack that names no
 * status acks them all, so a misspelt selection must not pass for none.
 */
export function readInput({ properties = {}, required = [] }: Schema, given: unknown): Record<string, unknown> {
  const names = Object.keys(properties);
  if (!isRecord(given)) throw new BadInputError(`the input must be a JSON object, not ${describe(given)}`);
  const stray = Object.keys(given).find((key) => !names.includes(key));
  if (stray !== undefined) throw new BadInputError(unknown('key', stray, names));
  const input: Record<string, unknown> = {};
  for (const [name, schema] of Object.entries(properties)) {
    const value = given[name] === null && schema.not ? null : (given[name] ?? schema.default);
    if (value !== undefined) input[name] = readValue(name, schema, value);
    else if (required.includes(name)) throw new BadInputError(`"${name}" is needed`);
  }
  return input;
}

function readValue(name: string, schema: Schema, value: unknown): unknown {
  const refuse = (expected: string): never => {
    throw new BadInputError(`${name} must be ${expected}, not ${describe(value)}`);
  };
  if (schema.enum) return schema.enum.includes(value) ? value : refuse(`one of ${schema.enum.join(', ')}`);
  switch (schema.type) {
    case 'string':
      if (schema.format === ID.format && (typeof value === 'number' || value instanceof LongInteger))
        return String(value);
      return typeof value === 'string' ? value : refuse('a text');
    case 'boolean':
      return Object.hasOwn(BOOLEANS, String(value)) && !Array.isArray(value)
        ? BOOLEANS[String(value)]
        : refuse('true or false');
    case 'integer': {
      const { minimum = -Infinity, maximum = Infinity } = schema as { minimum?: number; maximum?: number };
      const number = typeof value === 'string' && /^[+-]?\d+$/.test(value) ? Number(value) : value;
      if (typeof number === 'number' && number > maximum)
        throw new BadInputError(`${name} is larger than the limit of ${maximum}`);
      const isValid = Number.isSafeInteger(number) && (number as number) >= minimum;
      return isValid ? number : refuse(minimum === -Infinity ? 'an integer' : `an integer of ${minimum} or more`);
    }
    case 'array':
      return (Array.isArray(value) ? value : [value]).map((item) => readValue(name, schema.items ?? {}, item));
    default:
      return value;
  }
}
