import { createRequire } from 'node:module';
import { isRecord, type Operation } from 'busybird';

type InputSchema = Operation['input'];
type DocumentedRoute = Operation['routes'][number];

/**
 * The part of an `Operation` that the OpenAPI document needs. Routes that only the Web API has are described in this
 * form too.
 */
export type Described = Pick<Operation, 'name' | 'summary' | 'description' | 'input' | 'answer' | 'routes'>;

const FAILURE = { title: 'Failure', type: 'object', properties: { error: { type: 'string' } }, required: ['error'] };

/** The OpenAPI document of these operations. */
export function openApiOf(operations: Described[]): object {
  const schemas: Record<string, unknown> = {};
  const paths: Record<string, Record<string, unknown>> = {};
  for (const operation of operations) {
    for (const route of operation.routes) {
      paths[route.path] = {
        ...paths[route.path],
        [route.method.toLowerCase()]: hoist(describe(operation, route), schemas),
      };
    }
  }
  return {
    openapi: '3.1.0',
    info: { title: 'busybird', version: createRequire(import.meta.url)('busybird/package.json').version },
    security: [{}, { bearer: [] }, { basic: [] }],
    paths,
    components: {
      schemas,
      securitySchemes: { bearer: { type: 'http', scheme: 'bearer' }, basic: { type: 'http', scheme: 'basic' } },
    },
  };
}

function describe({ name, summary, description, input, answer, routes }: Described, route: DocumentedRoute): object {
  const { properties = {}, required = [] } = input;
  const isInPath = (field: string, { path } = route): boolean => path.includes(`{${field}}`);
  const inPath = Object.keys(properties).filter((field) => isInPath(field));
  const rest = Object.keys(properties).filter((field) => !isInPath(field) && field !== route.body);
  const hasFieldsInBody = route.method !== 'GET' && !route.body;
  const parameters = [...(hasFieldsInBody ? [] : rest), ...inPath].map((field) => {
    const { description, ...schema } = properties[field] as InputSchema;
    return {
      name: field,
      in: isInPath(field) ? 'path' : 'query',
      required: isInPath(field) || required.includes(field),
      description,
      schema,
    };
  });
  const body = hasFieldsInBody ? fieldsOf(input, rest) : route.body ? properties[route.body] : undefined;
  const success = {
    ...answer,
    properties: { error: { type: ['string', 'null'] }, ...answer.properties },
    required: [...new Set(['error', ...(answer.required ?? [])])],
  };
  const isDocument = route.method === 'GET' && route.type !== undefined;
  return {
    // An operation's other routes get a suffix: their path parameters, as in `poll_by_id`, or `_all` if they have none.
    operationId: route === routes[0] ? name : `${name}_${inPath.length > 0 ? `by_${inPath.join('_')}` : 'all'}`,
    summary,
    description,
    parameters,
    requestBody: body && {
      required: !hasFieldsInBody || Boolean(body.required?.length),
      content: { [route.type ?? 'application/json']: { schema: body } },
    },
    responses: {
      200: {
        description: 'The answer.',
        content: isDocument
          ? { [route.type ?? '']: { schema: { type: 'string' } } }
          : { 'application/json': { schema: success } },
      },
      default: { description: 'What went wrong.', content: { 'application/json': { schema: FAILURE } } },
    },
  };
}

/**
 * Returns the schema of a body that has these fields. Defaults are removed, because generated clients treat a field
 * with a default as required.
 */
function fieldsOf({ properties = {}, required = [] }: InputSchema, fields: string[]): InputSchema | undefined {
  if (fields.length === 0) return undefined;
  const own = fields.map((field) => [field, { ...properties[field], default: undefined }]);
  return {
    type: 'object',
    properties: Object.fromEntries(own),
    required: required.filter((field) => fields.includes(field)),
    additionalProperties: false,
  };
}

/** Moves each schema that has a title to `schemas`, and leaves a reference in its place. */
function hoist(value: unknown, schemas: Record<string, unknown>): unknown {
  if (Array.isArray(value)) return value.map((item) => hoist(item, schemas));
  if (!isRecord(value)) return value;
  const copy = Object.fromEntries(Object.entries(value).map(([key, item]) => [key, hoist(item, schemas)]));
  if (typeof value.title !== 'string') return copy;
  schemas[value.title] = copy;
  return { $ref: `#/components/schemas/${value.title}` };
}
