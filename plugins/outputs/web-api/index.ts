import { defineOutput } from 'busybird';
import { type Described, openApiOf } from './openapi.ts';
import { serveOperation } from './operation-routes.ts';
import { describeStatusRoutes, HOT_OPERATIONS, statusRoutes } from './statuses.ts';
import { describeUpdateRoutes, updateRoutes } from './updates.ts';

const HEALTH: Described = {
  name: 'healthz',
  summary: 'Tell that the store can be written. It needs no token',
  routes: [{ method: 'GET', path: '/healthz' }],
  input: { type: 'object' },
  answer: { type: 'object', properties: { status: { type: 'string', enum: ['ok'] } }, required: ['status'] },
};

export default defineOutput({
  name: 'web-api',
  description: 'Serves BusyBird’s Web API: read, post, ack and watch statuses over HTTP.',
  details: 'It serves every timeline, at the address that `server` sets. `docs/web-api.md` lists the endpoints.',
  example: 'type: web-api',
  options: {
    type: 'object',
    properties: {
      edit_feeds: {
        type: 'boolean',
        default: false,
        description: 'Let clients add, change and remove the feeds in the config.',
      },
    },
  },
  create: ({ edit_feeds }, context) => ({
    routes(app) {
      const { operations } = context.router;
      for (const operation of operations)
        if (!HOT_OPERATIONS.includes(operation.name)) serveOperation(app, context, operation, edit_feeds);
      statusRoutes(app, context);
      updateRoutes(app, context);
      app.get('/openapi.json', async ({ basePath }) => ({
        ...openApiOf([...operations.flatMap(describeStatusRoutes), ...describeUpdateRoutes(), HEALTH]),
        servers: [{ url: basePath || '/' }],
      }));
    },
    onListen(address) {
      const [first] = context.main.getAllTimelines();
      const path = first ? `/timelines/${encodeURIComponent(first.name)}/statuses.json` : '/timelines.json';
      context.log.info(`try: curl ${shellWord(address + path)}`);
    },
  }),
});

function shellWord(url: string): string {
  return /^[\w%./:-]+$/.test(url) ? url : `'${url.replaceAll("'", '%27')}'`;
}
