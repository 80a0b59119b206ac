import { connectSocket, defineInput, FRAMING_OPTIONS, Framing, ITEM_OPTIONS, SOCKET_OPTIONS } from 'busybird';
import { type Reading, readStatuses } from './reading.ts';
import { checkListening, serve } from './server.ts';

export default defineInput({
  name: 'socket',
  description: 'Takes statuses from a TCP, TLS or Unix socket, on which it listens or to which it connects.',
  details: `Each frame is one JSON object. Any other frame becomes the text of a status under \`line\`, and is otherwise
reported. \`docs/streams.md\` has the framings and the rules for listening.`,
  example: `type: socket
listen: 127.0.0.1:7000
framing: line
to: home`,
  options: {
    type: 'object',
    properties: {
      listen: { type: 'string', format: 'endpoint', description: 'Where to listen, written as `connect` is.' },
      ...SOCKET_OPTIONS,
      allow_remote: {
        type: 'boolean',
        default: false,
        description: 'Listen beyond loopback without asking for client certificates.',
      },
      ...FRAMING_OPTIONS,
      idle_timeout: {
        type: 'string',
        format: 'interval',
        description: 'Ends a connection that sends nothing for this long.',
      },
      fields: ITEM_OPTIONS.fields,
    },
    anyOf: [{ required: ['listen'] }, { required: ['connect'] }],
    not: { required: ['listen', 'connect'] },
  },
  create(options, { clock, log }) {
    const { listen, connect, fields, idle_timeout: idleTimeout } = options;
    const framing = new Framing(options);
    if (listen) checkListening(listen, options);
    return {
      url: (listen ?? connect)?.name,
      async listen(emit, session) {
        const reading: Reading = { framing, fields, idleTimeout, clock, emit, report: session.report };
        if (listen) return serve(listen, options, reading, log);
        const socket = await connectSocket(options, { clock, signal: session.signal });
        session.ready();
        await readStatuses(socket, reading);
        throw new Error(`${connect?.name} closed the connection`);
      },
    };
  },
});
