import { createRequire } from 'node:module';
import type { FastifyInstance } from 'fastify';

const ANSWER = {
  description: 'On success `error` is null, and the other fields are the answer.',
  content: {
    'application/json': { schema: { type: 'object', properties: { error: { type: 'string', nullable: true } } } },
  },
};

const HEALTH = {
  get: { summary: 'Tell that the store can be written', security: [], responses: { 200: ANSWER, 503: ANSWER } },
};

type Paths = Record<string, Record<string, { parameters?: { name: string }[] }>>;

/** Serves `/openapi.json`. It is made from the schemas of the routes, when it is first asked for. */
export function openApiRoute(app: FastifyInstance, addRoutes: (app: FastifyInstance) => void): void {
  let document: Promise<object> | undefined;
  app.get('/openapi.json', async ({ basePath }) => {
    document ??= describe(addRoutes);
    return { ...(await document), servers: [{ url: basePath || '/' }] };
  });
}

async function describe(addRoutes: (app: FastifyInstance) => void): Promise<object> {
  const [{ fastify }, { default: swagger }] = await Promise.all([import('fastify'), import('@fastify/swagger')]);
  const model = fastify();
  await model.register(swagger, {
    openapi: {
      info: { title: 'busybird', version: createRequire(import.meta.url)('busybird/package.json').version },
      components: {
        securitySchemes: { bearer: { type: 'http', scheme: 'bearer' }, basic: { type: 'http', scheme: 'basic' } },
      },
      security: [{}, { bearer: [] }, { basic: [] }],
    },
    transform: ({ schema, url }) => ({ url, schema: { ...schema, response: { 200: ANSWER, default: ANSWER } } }),
  });
  addRoutes(model);
  await model.ready();
  const document = model.swagger();
  return { ...document, paths: { ...withFormatsSpelt(document.paths as Paths), '/healthz': HEALTH } };
}

/** One route serves both `statuses.json` and `statuses.html`, but to a client they are two. */
function withFormatsSpelt(paths: Paths): Paths {
  const spelt: Paths = {};
  for (const [path, operations] of Object.entries(paths)) {
    for (const operation of Object.values(operations)) {
      operation.parameters = operation.parameters?.filter(({ name }) => name !== 'format');
    }
    for (const name of ['json', 'html'].map((format) => path.replace('{format}', format))) {
      spelt[name] = { ...spelt[name], ...operations };
    }
  }
  return spelt;
}
