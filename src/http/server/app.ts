import type { FastifyError, FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { BusyError, messageOf } from '../../status/errors.ts';
import { stringifyJson } from '../../status/json.ts';
import type { Logger } from '../../system/log.ts';
import { messageWithLine } from '../../system/plugin-lines.ts';
import { readBodiesAsJson } from './body.ts';
import type { Gate } from './gate.ts';
import { LIMITS, type Load, tooLarge } from './limits.ts';
import { HttpRefusal } from './refusal.ts';
import { allowWebSockets } from './websocket.ts';

export type RoutesPlugin = (app: FastifyInstance) => unknown;

export interface AppOptions {
  log: Logger;
  redact: (text: string) => string;
  gate: Gate;
  load: Load;
  /** Rejects if the router cannot do its job. */
  checkHealth(): Promise<void>;
}

const RETRY_AFTER_SECONDS = 1;

/** A Fastify instance with what every route shares: access control, limits, JSON bodies, and errors as `{ error }`. */
export async function buildApp(plugins: RoutesPlugin[], options: AppOptions): Promise<FastifyInstance> {
  const { log, redact, gate, load, checkHealth } = options;
  const { fastify } = await import('fastify');
  const fail = (error: FastifyError, request: FastifyRequest, reply: FastifyReply): void =>
    answerError(error?.code === 'FST_ERR_CTP_BODY_TOO_LARGE' ? tooLarge() : error, request, reply, options);
  const app = fastify({
    bodyLimit: LIMITS.bodySize,
    routerOptions: { maxParamLength: 10_000 },
    rewriteUrl: ({ url = '/' }) => spellSpaces(withoutPrefix(url, gate.basePath)),
    frameworkErrors: fail,
  });
  app.setErrorHandler(fail);
  app.setReplySerializer((payload) => stringifyJson(payload));
  await allowWebSockets(app, log);
  gate.guard(app);
  load.limit(app);
  readBodiesAsJson(app);
  app.setNotFoundHandler((request, reply) => {
    reply.code(404).send({ error: redact(`there is no route ${request.method} ${request.url.split('?')[0]}`) });
  });

  app.get('/healthz', { config: { access: 'open' } }, async () => {
    await checkHealth();
    return { error: null, status: 'ok' };
  });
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

function answerError(
  error: Error & { statusCode?: number },
  request: FastifyRequest,
  reply: FastifyReply,
  { log, redact }: AppOptions,
): void {
  const status = error?.statusCode !== undefined && error.statusCode >= 400 ? error.statusCode : 500;
  const message = messageOf(error);
  if (error instanceof HttpRefusal) reply.headers(error.headers);
  if (status === 503) reply.header('retry-after', RETRY_AFTER_SECONDS);
  if (status >= 500 && !(error instanceof BusyError)) {
    log.error(`${request.method} ${request.routeOptions.url} failed: ${messageWithLine(error)}`);
  }
  reply
    .code(status)
    .type('application/json; charset=utf-8')
    .send({ error: redact(message) });
}

function withoutPrefix(url: string, prefix: string): string {
  return prefix && url.startsWith(`${prefix}/`) ? url.slice(prefix.length) : url;
}

/** The original BusyBird reads `+` in a timeline's name as a space. */
function spellSpaces(url: string): string {
  if (!url.includes('+') || !url.startsWith('/timelines/')) return url;
  return url.replace(/^[^?]*/, (path) => path.replaceAll('+', '%20'));
}
