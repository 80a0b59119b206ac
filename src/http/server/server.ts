import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server } from 'node:http';
import { type AddressInfo, isIPv6, type Socket } from 'node:net';
import { setTimeout } from 'node:timers/promises';
import type { FastifyInstance } from 'fastify';
import { messageOf } from '../../status/errors.ts';
import { type AppOptions, buildApp, type RoutesPlugin } from './app.ts';
import { whyNotListening } from './listen-errors.ts';
import { WebSocketAwareMessage } from './websocket.ts';

/** An id of 10 kB, percent-encoded, must fit in a query. */
const MAX_HEADER_SIZE = 128 * 1024;
/** Longer than proxies keep an idle connection, so that it is never this side that closes one under a request. */
const KEEP_ALIVE_TIMEOUT = 72_000;
const HEADERS_TIMEOUT = 30_000;
const CLOSING_GRACE = 3000;

/** The one socket that all inputs and outputs serve on. Its routes can be replaced while its connections stay open. */
export class SharedServer {
  readonly #options: AppOptions;
  #app: FastifyInstance | undefined;
  /** The current app, and earlier apps that may still be answering requests. */
  readonly #apps = new Set<FastifyInstance>();
  /** Each connection, with the app that took its last request. */
  readonly #sockets = new Map<Socket, FastifyInstance | undefined>();
  readonly #server: Server = createServer(
    {
      IncomingMessage: WebSocketAwareMessage,
      maxHeaderSize: MAX_HEADER_SIZE,
      keepAliveTimeout: KEEP_ALIVE_TIMEOUT,
      headersTimeout: HEADERS_TIMEOUT,
    },
    (request, response) => this.#appFor(request)?.routing(request, response),
  );

  constructor(options: AppOptions) {
    this.#options = options;
    this.#server.on('upgrade', (request, socket, head) => {
      if (!this.#appFor(request)?.server.emit('upgrade', request, socket, head)) socket.destroy();
    });
    this.#server.on('connection', (socket) => {
      this.#sockets.set(socket, undefined);
      socket.once('close', () => this.#sockets.delete(socket));
    });
  }

  /** Such as `http://127.0.0.1:5000`, while it listens. */
  get origin(): string | undefined {
    const bound = this.#server.address() as AddressInfo | null;
    return bound ? `http://${isIPv6(bound.address) ? `[${bound.address}]` : bound.address}:${bound.port}` : undefined;
  }

  /** Builds the routes, which may fail, and returns the function that puts them in service. */
  async prepare(plugins: RoutesPlugin[]): Promise<() => void> {
    const app = await buildApp(plugins, this.#options);
    return () => {
      this.#app = app;
      this.#apps.add(app);
      this.#closeUnusedApps();
    };
  }

  async listen({ host, port }: { host: string; port: number }): Promise<void> {
    try {
      await once(this.#server.listen({ host, port, backlog: 4096 }), 'listening');
    } catch (error) {
      throw new Error(`cannot listen on ${host}:${port}: ${whyNotListening(error, port)}`, { cause: error });
    }
    this.#server.on('error', (error) => this.#options.log.error(`the server failed to accept: ${error.message}`));
  }

  /** Stops accepting at once. Connections that are still open a moment after `work` has ended are cut. */
  async close(work: Promise<void>): Promise<void> {
    const closed = new Promise((resolve) => this.#server.close(resolve));
    const reaper = setInterval(() => this.#closeIdle(), 20);
    await work;
    await Promise.all(Array.from(this.#apps, (app) => app.close()));
    await Promise.race([closed, setTimeout(CLOSING_GRACE, undefined, { ref: false })]);
    clearInterval(reaper);
    for (const socket of this.#sockets.keys()) socket.destroy();
  }

  #appFor({ socket }: IncomingMessage): FastifyInstance | undefined {
    if (!socket.destroyed) this.#sockets.set(socket, this.#app);
    return this.#app;
  }

  #closeUnusedApps(): void {
    const used = new Set(this.#sockets.values()).add(this.#app);
    for (const app of this.#apps) {
      if (used.has(app)) continue;
      this.#apps.delete(app);
      app.close().catch((error) => this.#options.log.error(`closing replaced routes failed: ${messageOf(error)}`));
    }
  }

  /** Node does not count a connection as idle before its first request, and browsers open such in advance. */
  #closeIdle(): void {
    this.#server.closeIdleConnections();
    for (const socket of this.#sockets.keys()) if (socket.bytesRead === 0) socket.destroy();
  }
}
