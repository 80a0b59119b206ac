import {
  type AckState,
  BadInputError,
  type Context,
  displayFor,
  escapeHtml,
  type Operation,
  type PageArgs,
  type Status,
} from 'busybird';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { envelop } from './envelope.ts';
import type { Described } from './openapi.ts';
import { renderStatus } from './render.ts';
import { countOf, queryOf, timelineOf } from './request.ts';

const DEFAULT_COUNT = 20;
const JSON_TYPE = 'application/json; charset=utf-8';
const HTML_TYPE = 'text/html; charset=utf-8';

/**
 * Operations that this file serves itself, because its routes are faster than the generic ones and support the original
 * BusyBird's other formats.
 */
export const HOT_OPERATIONS = ['statuses', 'post'];

const ONLY_STATUSES = { type: 'integer', default: 0, description: 'Unless it is 0, the JSON is a bare array.' };

/** Describes an operation for the OpenAPI document, adding the forms of `statuses` that only the Web API has. */
export function describeStatusRoutes(operation: Operation): Described[] {
  if (operation.name !== 'statuses') return [operation];
  const { input } = operation;
  return [
    { ...operation, input: { ...input, properties: { ...input.properties, only_statuses: ONLY_STATUSES } } },
    {
      ...operation,
      name: 'statuses_html',
      summary: 'Read a page of statuses, as a run of `<li>` elements',
      routes: [{ method: 'GET', path: '/timelines/{timeline}/statuses.html', type: 'text/html' }],
    },
  ];
}

/** The routes that read and add statuses. */
export function statusRoutes(app: FastifyInstance, context: Context): void {
  app.get('/timelines/:timeline/statuses.:format', { preSerialization: reshapeError }, async (request, reply) => {
    const format = formatOf(request);
    if (format !== 'json' && format !== 'html') {
      throw new BadInputError(`the format must be json or html, not ${JSON.stringify(format)}`);
    }
    const timeline = await timelineOf(request, context);
    const query = queryOf(request);

    if (format === 'html') {
      const statuses = await timeline.getStatuses(pageOf(query));
      const display = displayFor(timeline.name, context);
      reply.type(HTML_TYPE);
      return statuses.map((status) => renderStatus(status, display(status))).join('');
    }
    const read = (room?: Buffer): Promise<Buffer> => timeline.getStatusesJson(pageOf(query), room);
    const json = await (wantsOnlyStatuses(query) ? read() : envelop(reply, read));
    reply.type(JSON_TYPE);
    return json;
  });

  app.post<{ Body?: Status | Status[] }>('/timelines/:timeline/statuses.json', async (request) => {
    const timeline = await timelineOf(request, context);
    if (request.body === undefined) throw new BadInputError('the body is empty; send a status or a list of them');
    return { error: null, count: await timeline.add(request.body) };
  });
}

function formatOf(request: FastifyRequest): string {
  return (request.params as { format: string }).format.toLowerCase();
}

function pageOf(query: Map<string, string>): PageArgs {
  return {
    ackState: (query.get('ack_state') || 'any') as AckState,
    maxId: query.get('max_id'),
    count: countOf(query, DEFAULT_COUNT),
    query: query.get('q')?.trim() || undefined,
    order: (query.get('order') || undefined) as PageArgs['order'],
  };
}

function wantsOnlyStatuses(query: Map<string, string>): boolean {
  return Number(query.get('only_statuses') ?? 0) !== 0;
}

/**
 * Converts an error to the format that the request asked for. A page of statuses is sent as text or bytes, so the only
 * payload that reaches this hook is the shared server's `{ error }`.
 */
async function reshapeError(request: FastifyRequest, reply: FastifyReply, payload: unknown): Promise<unknown> {
  if (formatOf(request) === 'json') return wantsOnlyStatuses(queryOf(request)) ? [] : payload;
  reply.type(HTML_TYPE).serializer(String);
  return `<p class="bb-error">${escapeHtml((payload as { error: string }).error)}</p>\n`;
}
