import { IncomingMessage } from 'node:http';
import type { FastifyInstance } from 'fastify';
import { BadInputError } from '../../status/errors.ts';
import type { Logger } from '../../system/log.ts';
import { messageWithLine } from '../../system/plugin-lines.ts';
import { LIMITS } from './limits.ts';

const GOING_AWAY = 1001;
const INTERNAL_ERROR = 1011;

/** Node hands over every request with an Upgrade header. Java and `curl --http2` send one for h2c on plain requests. */
export class WebSocketAwareMessage extends IncomingMessage {
  declare private asksForUpgrade: boolean;

  get upgrade(): boolean {
    return this.asksForUpgrade && this.headers.upgrade?.toLowerCase() === 'websocket';
  }

  set upgrade(asks: boolean) {
    this.asksForUpgrade = asks;
  }
}

/** Lets any route be declared with `{ websocket: true }`. */
export async function allowWebSockets(app: FastifyInstance, log: Logger): Promise<void> {
  const { default: websocket } = await import('@fastify/websocket');
  // The library would answer a plain request for such a route with an empty 404.
  app.addHook('onRoute', (route) => {
    if (route.websocket) Object.assign(route, { websocket: false, wsHandler: route.handler, handler: refusePlain });
    if (route.wsHandler) route.config = { ...route.config, watcher: true };
  });
  await app.register(websocket, {
    options: { maxPayload: LIMITS.messageSize },
    errorHandler(error, socket, request) {
      // After a fault of the peer's, `ws` is already closing with the code that names it.
      if (socket.readyState !== socket.OPEN) return;
      log.error(`the WebSocket route ${request.routeOptions.url} failed: ${messageWithLine(error)}`);
      socket.close(INTERNAL_ERROR);
    },
    preClose(done) {
      for (const client of app.websocketServer.clients) client.close(GOING_AWAY, 'the router is stopping');
      done();
    },
  });
}

function refusePlain(): never {
  throw new BadInputError('this route takes a WebSocket handshake');
}
