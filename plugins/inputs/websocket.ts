import { on, once } from 'node:events';
import {
  type Clock,
  defineInput,
  ITEM_OPTIONS,
  type ItemMapping,
  mapItems,
  messageOf,
  parseJson,
  type Status,
  stringifyJson,
  truncate,
} from 'busybird';
import type { WebSocket } from 'ws';

const GOING_AWAY = 1001;

export default defineInput({
  name: 'websocket',
  description: 'Connects to a WebSocket, and makes statuses of its JSON messages.',
  details: `It reconnects with back-off, and logs the close code and reason. \`headers\` and \`auth\` go with the handshake.
It goes by the same proxy variables and \`tls\` as any request.
Unlike in \`http\`, a message’s own \`id\` counts only if \`fields\` maps it or there is no \`fields\`: in a stream it often
names a request, and not an item.`,
  example: `type: websocket
url: wss://stream.example.org/events
send:
  - { subscribe: releases }
fields:
  text: '{{ title }}'
  link: '{{ url }}'
to: home`,
  options: {
    type: 'object',
    properties: {
      url: { type: 'string', description: 'A `ws://` or `wss://` address.' },
      protocols: { type: 'array', items: { type: 'string' }, default: [], description: 'The subprotocols to offer.' },
      send: {
        type: 'array',
        items: { type: ['string', 'object'] },
        default: [],
        description: 'Messages to send on each connect. A map is sent as JSON.',
      },
      ...ITEM_OPTIONS,
      max_size: { type: 'string', format: 'size', default: '1MB', description: 'Of one message.' },
      timeout: { type: 'string', format: 'interval', default: '30s', description: 'For the handshake.' },
      heartbeat: {
        type: 'string',
        format: 'interval',
        default: '30s',
        description: 'How often to ping. A peer that is silent for two of these is taken for dead.',
      },
    },
    required: ['url'],
  },
  create({ url, protocols, send, items, fields, max_size, timeout, heartbeat }, { http, clock }) {
    if (!/^wss?:$/.test(URL.parse(url)?.protocol ?? '')) throw new Error('"url" must start with ws:// or wss://');
    return {
      url,
      async listen(emit, { signal, ready, report }) {
        const { WebSocket } = await import('ws');
        const { socket, closed, messages } = await http.withToken(async (token) => {
          const headers = { ...http.headersFor(url), ...(token && { authorization: `Bearer ${token}` }) };
          const connection = await http.connect(url);
          const socket = new WebSocket(url, protocols, {
            headers,
            maxPayload: max_size,
            handshakeTimeout: timeout,
            createConnection: () => connection,
          });
          const closed = new Promise<string>((resolve) => {
            socket.on('close', (code, reason) => resolve(`${code}${reason.length > 0 ? `: ${reason}` : ''}`));
          });
          signal.addEventListener('abort', () => socket.on('error', () => undefined).close(GOING_AWAY));
          // Messages may come in the same packet as the handshake's answer.
          const messages = on(socket, 'message', { close: ['close'], highWaterMark: 16 });
          await once(socket, 'open');
          return { socket, closed, messages };
        }, isUnauthorized);
        ready();
        startHeartbeat(socket, heartbeat, clock);
        for (const message of send) socket.send(typeof message === 'string' ? message : stringifyJson(message));
        try {
          for await (const [message] of messages) await emit(statusesIn(String(message), { items, fields }, report));
        } catch (error) {
          const isTooLarge = (error as NodeJS.ErrnoException).code === 'WS_ERR_UNSUPPORTED_MESSAGE_LENGTH';
          throw isTooLarge ? new Error(`a message is larger than the limit of ${max_size} bytes (max_size)`) : error;
        }
        throw new Error(`the connection was closed with code ${await closed}`);
      },
    };
  },
});

/** The `ws` package gives the HTTP status of a rejected handshake only in its error message. */
function isUnauthorized(error: unknown): boolean {
  return messageOf(error).endsWith('response: 401');
}

function statusesIn(message: string, mapping: ItemMapping, report: (message: string) => void): Status[] {
  try {
    return mapItems(parseJson(message), { ...mapping, onFault: report });
  } catch (error) {
    report(`a message is left out (${messageOf(error)}): ${JSON.stringify(truncate(message, 200))}`);
    return [];
  }
}

function startHeartbeat(socket: WebSocket, interval: number, clock: Clock): void {
  let heard = true;
  const hear = (): void => {
    heard = true;
  };
  const beat = (): void => {
    if (heard || socket.isPaused) socket.ping();
    else socket.terminate();
    // The socket is paused while the Flow is full. Nothing is read then, so the silence must not count against the
    // peer.
    heard = socket.isPaused;
    cancel = clock.after(interval, beat);
  };
  let cancel = clock.after(interval, beat);
  socket
    .on('pong', hear)
    .on('message', hear)
    .once('close', () => cancel());
}
