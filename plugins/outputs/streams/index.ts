import { defineOutput } from 'busybird';
import { Connections } from './connections.ts';
import { eventStreamRoutes } from './sse.ts';
import { webSocketRoute } from './websocket.ts';

export default defineOutput({
  name: 'streams',
  description: 'Streams unacked counts and new statuses, as Server-Sent Events and over a WebSocket.',
  details: '`docs/streams.md` has the routes and the protocol.',
  example: 'type: streams',
  options: {
    type: 'object',
    properties: {
      heartbeat: {
        type: 'string',
        format: 'interval',
        default: '15s',
        description: 'How often a connection gets a comment or a ping.',
      },
    },
  },
  create({ heartbeat }, context) {
    const connections = new Connections(heartbeat, context);
    return {
      routes(app) {
        eventStreamRoutes(app, connections, context);
        webSocketRoute(app, connections, context);
      },
    };
  },
});
