import type { Plugin, PluginKind } from '../plugin/contract.ts';
import type { Schema } from '../plugin/options.ts';
import { componentSchema } from './runtime-keys.ts';
import { FILTERS, ROOT } from './schema.ts';

const VARIABLE = { type: 'string', pattern: '\\$\\{' };
const NOTHING = { type: 'null' };

/** A JSON Schema of the whole config, in which each component's `type` selects its options. */
export function editorSchema(plugins: Plugin[]): Schema {
  const of = (kind: PluginKind): Schema => ({ $ref: `#/definitions/${kind}` });
  const { inputs, outputs } = ROOT.properties;
  const root = loosen({
    ...ROOT,
    properties: {
      ...ROOT.properties,
      storage: of('storage'),
      inputs: { ...inputs, additionalProperties: of('input') },
      outputs: { ...outputs, additionalProperties: of('output') },
    },
  });
  const kinds = [...new Set(plugins.map(({ kind }) => kind))];
  const definitions = kinds.map((kind) => [kind, choiceOf(plugins.filter((plugin) => plugin.kind === kind))]);
  return { $schema: 'http://json-schema.org/draft-07/schema#', ...root, definitions: Object.fromEntries(definitions) };
}

function choiceOf(plugins: Plugin[]): Schema {
  const isStorage = plugins[0]?.kind === 'storage';
  return {
    type: isStorage ? ['object', 'null'] : 'object',
    properties: { type: { enum: plugins.map(({ name }) => name) } },
    required: isStorage ? [] : ['type'],
    allOf: plugins.map((plugin) =>
      Object.fromEntries([
        ['if', { properties: { type: { const: plugin.name } }, required: plugin.name === 'lmdb' ? [] : ['type'] }],
        ['then', loosen(componentSchema(plugin))],
      ]),
    ),
  };
}

/** Lets a schema accept what the reader coerces: no value, one value for a list, a number for a text, a variable. */
function loosen(given: Schema): Schema {
  const {
    format: _format,
    secret: _secret,
    ...schema
  } = given === FILTERS ? { ...given, items: { $ref: '#/definitions/filter' } } : given;
  const { type, description, properties, additionalProperties: others, items, anyOf }: Schema = schema;
  const inner: Schema = {
    ...schema,
    ...(properties && {
      properties: Object.fromEntries(Object.entries(properties).map(([key, one]) => [key, loosen(one)])),
    }),
    ...(typeof others === 'object' && { additionalProperties: loosen(others) }),
    ...(items && { items: loosen(items) }),
    ...(anyOf && { anyOf: anyOf.map(loosen) }),
  };
  if (type === 'object') return { ...inner, type: ['object', 'null'] };
  if (type === 'string' && !schema.enum) return { ...inner, type: ['string', 'number', 'boolean', 'null'] };
  if (type === 'array') return { description, anyOf: [inner, inner.items ?? {}, NOTHING] };
  return type || schema.enum ? { description, anyOf: [inner, VARIABLE, NOTHING] } : inner;
}
