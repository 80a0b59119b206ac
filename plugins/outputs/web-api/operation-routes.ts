import { BadInputError, type Context, decodeText, isRecord, type Operation } from 'busybird';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';

type Route = Operation['routes'][number];
type RequestFields = Record<string, unknown>;

/** Matches `ids` and `max_id`, and common misspellings of them such as `id`, `ids[]` and `maxId`. */
const ID_PARAMETER = /ids?(?:\[\d*\])?$/i;

/**
 * Serves an operation at each of its routes. An operation that edits the config's feeds is refused unless `editFeeds`
 * is true.
 */
export function serveOperation(
  app: FastifyInstance,
  { router }: Context,
  operation: Operation,
  editFeeds: boolean,
): void {
  for (const route of operation.routes) {
    const handler = async (request: FastifyRequest, reply: FastifyReply): Promise<unknown> => {
      if (operation.writes === 'feeds' && !editFeeds)
        return reply.code(403).send({ error: 'changing feeds needs "edit_feeds: true" on the web-api output' });
      const gone = new AbortController();
      reply.raw.once('close', () => reply.raw.writableFinished || gone.abort());
      const input = inputOf(operation, route, request);
      const answer: RequestFields = await router.call(operation.name as 'titles', input, { signal: gone.signal });
      if (route.method === 'GET' && route.type) return reply.type(`${route.type}; charset=utf-8`).send(answer.document);
      // The operation's answer has an `error` if a feed or an output's destination has failed.
      return reply.code(answer.error ? 502 : 200).send({ error: null, ...answer });
    };
    const options = { method: route.method, url: route.path.replace(/\{(\w+)\}/g, ':$1'), handler };
    if (route.body && route.type) app.register(async (scope) => readBodiesAsText(scope).route(options));
    else app.route(options);
  }
}

function inputOf({ input }: Operation, route: Route, request: FastifyRequest): RequestFields {
  const params = { ...(request.params as RequestFields) };
  const query = request.query as Record<string, string | string[]>;
  if (route.method === 'GET') return { ...fieldsInQuery(input, query), ...params };
  if (route.body) return { ...fieldsInQuery(input, query), ...params, [route.body]: request.body };

  // An ack without ids acks everything, so fields that are wrongly put in the query are refused rather than ignored.
  const isField = (name: string): boolean =>
    Object.hasOwn(input.properties ?? {}, ID_PARAMETER.test(name) ? 'ids' : name);
  const misplaced = Object.keys(query).find((name) => isField(name) && !(name in params));
  if (misplaced && ID_PARAMETER.test(misplaced))
    throw new BadInputError(`ids belong in the JSON body, but the query has ${JSON.stringify(misplaced)}`);
  if (misplaced) throw new BadInputError(`"${misplaced}" belongs in the JSON body`);
  const { body = {} } = request;
  if (!isRecord(body)) throw new BadInputError('the body must be a JSON object');
  const doubled = Object.keys(params).find((name) => name in body);
  if (doubled) throw new BadInputError(`"${doubled}" is in the path, and does not belong in the body`);
  return { ...body, ...params };
}

/**
 * Reads an operation's input from a query string. Unknown parameters and empty optional ones are ignored. If a
 * parameter is repeated, its last value is used, unless the field is a list.
 */
function fieldsInQuery(
  { properties = {}, required = [] }: Operation['input'],
  query: Record<string, string | string[]>,
): RequestFields {
  const fields: RequestFields = {};
  for (const [name, { type }] of Object.entries(properties)) {
    const values = [query[name] ?? []].flat().filter((value) => value !== '' || required.includes(name));
    if (values.length > 0) fields[name] = type === 'array' ? values : values.at(-1);
  }
  return fields;
}

function readBodiesAsText(scope: FastifyInstance): FastifyInstance {
  scope.removeAllContentTypeParsers();
  scope.addContentTypeParser('*', { parseAs: 'buffer' }, async (request: FastifyRequest, body: Buffer) =>
    decodeText(body, request.headers['content-type']),
  );
  return scope;
}
