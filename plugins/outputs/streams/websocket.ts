import { on } from 'node:events';
import type { Context } from 'busybird';
import type { FastifyInstance } from 'fastify';
import type { Connections } from './connections.ts';
import { Conversation } from './conversation.ts';

const GOING_AWAY = 1001;
/** Once this many bytes are unsent, a write waits until the client has caught up. */
const BUFFER_SIZE = 64 * 1024;
const BEATS_UNTIL_DEAD = 3;

/** The WebSocket that carries a `Conversation`. */
export function webSocketRoute(app: FastifyInstance, connections: Connections, context: Context): void {
  app.get('/streams/ws', { websocket: true }, async (socket, { mayWrite }) => {
    let silentBeats = 0;
    let answering = false;
    const hear = (): void => {
      silentBeats = 0;
    };
    const beat = (): void => {
      // While a request is being answered, the socket is not read and no pong can be seen. Such a heartbeat counts as
      // missed only if the client is not taking the data that was sent.
      if (!answering || socket.bufferedAmount > 0) silentBeats += 1;
      if (silentBeats >= BEATS_UNTIL_DEAD) socket.terminate();
      else socket.ping();
    };
    const write = (text: string): Promise<unknown> | undefined => {
      if (socket.bufferedAmount + text.length < BUFFER_SIZE) return void socket.send(text);
      return new Promise((resolve) => socket.send(text, resolve)).then(hear);
    };

    const conversation = new Conversation(context, mayWrite, write);
    const end = (): void => socket.close(GOING_AWAY, 'the output is stopping');
    socket.on('pong', hear).once('close', connections.add({ beat, end }));
    try {
      for await (const [message] of on(socket, 'message', { close: ['close'], highWaterMark: 16 })) {
        answering = true;
        await conversation.answer(String(message));
        answering = false;
        hear();
      }
    } finally {
      conversation.end();
    }
  });
}
