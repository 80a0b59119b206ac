import { createRequire } from 'node:module';
import {
  createMcpHandler,
  type McpHttpHandler,
  ProtocolError,
  ProtocolErrorCode,
  Server,
} from '@modelcontextprotocol/server';
import type { Context, Operation } from 'busybird';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { callTool, describeTool, WARNING } from './tools.ts';

const INFO = { name: 'busybird', version: createRequire(import.meta.url)('busybird/package.json').version as string };
const INSTRUCTIONS = `busybird is the user’s feed router. Feeds bring statuses, rules filter them, and timelines hold them. To ack a status is to mark it as read. ${WARNING}`;

/** Serves the operations as MCP tools at `/mcp`. A client with the read token gets only the read-only tools. */
export function serveTools(app: FastifyInstance, context: Context, operations: Operation[]): void {
  const forWriters = handlerOf(operations, context);
  const forReaders = handlerOf(
    operations.filter(({ writes }) => !writes),
    context,
  );
  app.addHook('onClose', () => Promise.all([forWriters.close(), forReaders.close()]));
  app.route({
    // The SDK answers GET and DELETE with 405, which tells older clients that there are no sessions.
    method: ['POST', 'GET', 'DELETE'],
    url: '/mcp',
    config: { checksMayWrite: true },
    handler: (request, reply) =>
      (request.mayWrite ? forWriters : forReaders).fetch(webRequestOf(reply), { parsedBody: request.body }),
  });
}

/** The handler is stateless. It supports both the 2026 protocol and the older one that begins with `initialize`. */
function handlerOf(operations: Operation[], context: Context): McpHttpHandler {
  const tools = operations.map(describeTool);
  const createServer = (): Server => {
    const server = new Server(INFO, { capabilities: { tools: {} }, instructions: INSTRUCTIONS });
    server.setRequestHandler('tools/list', () => ({ tools }));
    server.setRequestHandler('tools/call', ({ params }, { mcpReq }) => {
      const operation = operations.find(({ name }) => name === params.name);
      if (operation) return callTool(operation, params.arguments ?? {}, context, mcpReq.signal);
      const offered = tools.map(({ name }) => name).join(', ');
      throw new ProtocolError(
        ProtocolErrorCode.InvalidParams,
        `there is no tool "${params.name}"; the config and the token allow ${offered}`,
      );
    });
    return server;
  };
  // There is nothing to subscribe to, so no client may hold a stream open.
  return createMcpHandler(createServer, { maxSubscriptions: 0, onerror: ({ message }) => context.log.debug(message) });
}

/**
 * Converts a Fastify request to a web `Request`, without the body, which the shared server has already read. Its signal
 * aborts when the client disconnects.
 */
function webRequestOf({ request, raw }: FastifyReply): Request {
  const gone = new AbortController();
  raw.once('close', () => raw.writableFinished || gone.abort());
  const headers = Object.entries(request.headers).map(([name, value]): [string, string] => [name, String(value)]);
  return new Request('http://localhost/mcp', { method: request.method, headers, signal: gone.signal });
}
