import { once } from 'node:events';
import type { OutgoingHttpHeaders } from 'node:http';
import { type Context, messageOf } from 'busybird';
import type { FastifyInstance, FastifyReply } from 'fastify';
import type { Connections } from './connections.ts';
import { countsSubscription, type Send, type StreamSubscription, statusSubscription } from './subscriptions.ts';

const HEADERS = {
  'content-type': 'text/event-stream; charset=utf-8',
  'cache-control': 'no-cache, no-transform',
  // Without this header, nginx buffers the events.
  'x-accel-buffering': 'no',
};

const TIMELINE = { type: 'array', items: { type: 'string' }, description: 'It may repeat. Default: all.' };

const COUNTS_SCHEMA = {
  summary: 'Stream the present unacked counts, then each change',
  querystring: {
    type: 'object',
    properties: {
      timeline: TIMELINE,
      level: { type: 'string', description: 'Only changes of this level, or `total`.' },
    },
  },
};

const STATUSES_SCHEMA = {
  summary: 'Stream statuses as they arrive',
  querystring: {
    type: 'object',
    properties: {
      timeline: TIMELINE,
      min_level: { type: 'integer', description: 'Leaves out lower levels.' },
      q: { type: 'string', description: 'Only the statuses that match this query.' },
      after: { type: 'integer', description: 'The arrival number to start after, unless there is a Last-Event-ID.' },
    },
  },
};

interface SseRequest {
  Querystring: Record<string, unknown>;
}

/** The two streams as Server-Sent Events. */
export function eventStreamRoutes(app: FastifyInstance, connections: Connections, { main, log }: Context): void {
  // The schemas are only documentation. A subscription validates its own parameters, as it does for a WebSocket.
  const options = { config: { watcher: true }, validatorCompiler: () => () => true };

  app.get<SseRequest>('/streams/unacked_counts', { ...options, schema: COUNTS_SCHEMA }, ({ query }, reply) => {
    stream(reply, countsSubscription(main, query));
  });

  app.get<SseRequest>(
    '/streams/statuses',
    { ...options, schema: STATUSES_SCHEMA },
    async ({ query, headers }, reply) => {
      stream(reply, await statusSubscription(main, { ...query, after: headers['last-event-id'] || query.after }));
    },
  );

  function stream(reply: FastifyReply, { after, run }: StreamSubscription): void {
    const response = reply.hijack().raw;
    response.writeHead(200, { ...(reply.getHeaders() as OutgoingHttpHeaders), ...HEADERS });
    if (reply.request.method === 'HEAD' || !response.socket?.writable) return void response.end();

    const closed = new AbortController();
    const end = (): void => {
      closed.abort();
      response.end();
    };
    const send: Send = ({ name, id, data }) =>
      response.write(`event: ${name}\n${id === undefined ? '' : `id: ${id}\n`}data: ${data}\n\n`)
        ? undefined
        : once(response, 'drain', { signal: closed.signal });

    // Sending the starting id lets a client that is disconnected before its first status resume without missing any.
    response.write(`retry: 1000\n${after === undefined ? '' : `id: ${after}\n`}\n`);
    const beat = (): unknown => closed.signal.aborted || response.writableNeedDrain || response.write(':\n\n');
    response.once('close', connections.add({ beat, end })).once('close', () => closed.abort());
    run(send, closed.signal)
      .catch((error: unknown) => closed.signal.aborted || log.error(`a stream failed: ${messageOf(error)}`))
      .finally(end);
  }
}
