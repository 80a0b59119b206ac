import type { Socket } from 'node:net';
import { promisify } from 'node:util';
import {
  connectSocket,
  DeliveryError,
  defineOutput,
  FRAMING_OPTIONS,
  Framing,
  messageOf,
  printable,
  SOCKET_OPTIONS,
  type Status,
  stringifyJson,
  variablesOf,
} from 'busybird';

export default defineOutput({
  name: 'socket',
  description: 'Writes each status as one frame to a TCP, TLS or Unix socket.',
  details: `A socket sends no receipts. A status counts as delivered once the system has taken its last byte, so one that is
still in a buffer when the receiver or the network fails does not come again. It does promise order, and that the backlog
waits on disk while the receiver is away or slow. A write that fails is made again, whole, on a new connection. Where
every status must arrive, use \`webhook\`.`,
  example: `type: socket
from: home
connect: 127.0.0.1:7001`,
  options: {
    type: 'object',
    properties: {
      ...SOCKET_OPTIONS,
      ...FRAMING_OPTIONS,
      template: { type: 'string', format: 'template', description: 'The frame for one status. Default: its JSON.' },
    },
    required: ['connect'],
  },
  create(options, context) {
    const { template } = options;
    const framing = new Framing(options);
    let open: Socket | undefined;

    const frameOf = (status: Status, timeline: string | undefined, omitted: number | undefined): Buffer => {
      const text =
        template?.render(variablesOf(status, { timeline, omitted }, context.main), printable).trim() ??
        stringifyJson(status);
      try {
        return framing.wrap(text);
      } catch (error) {
        throw new DeliveryError('message', messageOf(error));
      }
    };

    return {
      async deliver(statuses, { timelines, omitted, signal }) {
        const bytes = Buffer.concat(statuses.map((status, index) => frameOf(status, timelines[index], omitted)));
        // The socket is resumed because it only notices that the peer has closed it while it is being read.
        const socket = open?.writable ? open : (await connectSocket(options, context)).resume();
        open = socket;
        // Half a frame may have been sent when the attempt is aborted, so the next attempt needs a new connection.
        signal.addEventListener('abort', () => socket.destroy());
        if (signal.aborted) socket.destroy();
        await promisify<Buffer>(socket.write.bind(socket))(bytes);
        if (socket.destroyed) throw new Error('the connection broke during the write');
      },
    };
  },
});
