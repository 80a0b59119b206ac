import type { FastifyError, FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { BadInputError, BusyError, messageOf } from '../status/errors.ts';
import { parseJson, stringifyJson } from '../status/json.ts';
import type { Logger } from '../system/log.ts';
import { decodeUnicode } from '../text/decode.ts';
import { LIMITS } from './limits.ts';
import { allowWebSockets } from './websocket.ts';

export type RoutesPlugin = (app: FastifyInstance) => unknown;

export interface AppOptions {
  log: Logger;
  redact: (text: string) => string;
}

const RETRY_AFTER_SECONDS = 1;
const BARE_TYPE = /^[\w.+-]+\/[\w.+-]+/;
const WELL_FORMED_TYPE = /^[\w.+-]+\/[\w.+-]+(?: *; *[\w-]+=(?:[\w.+'-]+|"[ !#-[\]-~]*"))*$/;

/** A Fastify instance with what every route shares: JSON bodies, and errors as `{ error }`. */
export async function buildApp(plugins: RoutesPlugin[], options: AppOptions): Promise<FastifyInstance> {
  const { fastify } = await import('fastify');
  const fail = (error: FastifyError, request: FastifyRequest, reply: FastifyReply): void =>
    answerError(error, request, reply, options);
  const app = fastify({
    bodyLimit: LIMITS.bodySize,
    routerOptions: { maxParamLength: 10_000 },
    rewriteUrl: ({ url = '/' }) => spellSpaces(url),
    frameworkErrors: fail,
  });
  app.setErrorHandler(fail);
  app.setNotFoundHandler((request, reply) => {
    reply.code(404).send({ error: `there is no route ${request.method} ${request.url.split('?')[0]}` });
  });
  app.setReplySerializer((payload) => stringifyJson(payload));

  // `curl -d` calls its JSON a form, so the type is not asked. A plugin that wants another parser adds it in its scope.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', { parseAs: 'buffer' }, (_, body: Buffer, done) => {
    try {
      done(null, readBody(body));
    } catch (error) {
      done(error as Error);
    }
  });
  // Fastify answers a malformed type with 415 before it looks for a parser.
  app.addHook('onRequest', ({ raw: { headers } }, _, done) => {
    const type = headers['content-type'];
    if (type !== undefined && !WELL_FORMED_TYPE.test(type)) {
      headers['content-type'] = BARE_TYPE.exec(type)?.[0] ?? 'application/octet-stream';
    }
    done();
  });

  await allowWebSockets(app, options.log);
  for (const plugin of plugins) app.register(async (scope) => void (await runPlugin(plugin, scope)));
  await app.ready();
  return app;
}

/** A Fastify plugin may take `(app, options, done)`, return a promise, or simply return. */
function runPlugin(plugin: RoutesPlugin, scope: FastifyInstance): unknown {
  if (plugin.length > 2) return scope.register(plugin);
  const result = plugin(scope);
  return result === scope ? undefined : result;
}

function readBody(body: Buffer): unknown {
  const text = decodeUnicode(body);
  if (text === undefined) throw new BadInputError('the body is not valid UTF-8');
  try {
    return text.trim() === '' ? undefined : parseJson(text);
  } catch (error) {
    throw new BadInputError(`the body is not valid JSON: ${messageOf(error)}`);
  }
}

function answerError(
  error: FastifyError,
  request: FastifyRequest,
  reply: FastifyReply,
  { log, redact }: AppOptions,
): void {
  const status = error?.statusCode !== undefined && error.statusCode >= 400 ? error.statusCode : 500;
  const message = status === 413 ? `the body is larger than the limit of ${LIMITS.bodySize / 1e6}MB` : messageOf(error);
  if (error instanceof BusyError) reply.header('retry-after', RETRY_AFTER_SECONDS);
  else if (status >= 500) log.error(`${request.method} ${request.routeOptions.url} failed: ${message}`);
  reply
    .code(status)
    .type('application/json; charset=utf-8')
    .send({ error: redact(message) });
}

/** In a timeline's name, the original reads `+` as a space. */
function spellSpaces(url: string): string {
  if (!url.includes('+') || !url.startsWith('/timelines/')) return url;
  return url.replace(/^[^?]*/, (path) => path.replaceAll('+', '%20'));
}
