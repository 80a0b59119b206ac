import { Ajv, type ValidateFunction } from 'ajv';
import type { Schema } from '../plugin/options.ts';

const validators = new Map<string, ValidateFunction>();

/** Compiling takes most of the time of reading a config, so each schema is compiled once, and not again at a reload. */
export function validatorOf(schema: Schema): ValidateFunction {
  const key = JSON.stringify(schema);
  const validator = validators.get(key) ?? compile(schema);
  validators.set(key, validator);
  return validator;
}

/** Each schema gets an Ajv of its own, as an edited plugin may bring another schema under the same `$id`. */
function compile(schema: Schema): ValidateFunction {
  return new Ajv({
    allErrors: true,
    useDefaults: true,
    verbose: true,
    strict: false,
    validateFormats: false,
    // Checking schemas against the meta-schema would double the time to start.
    validateSchema: false,
    meta: false,
    code: { optimize: false },
  }).compile(schema);
}
