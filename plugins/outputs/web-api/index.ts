import { type Context, defineOutput } from 'busybird';
import type { FastifyInstance } from 'fastify';
import { dropRoutes } from './drops.ts';
import { editRoutes } from './edits.ts';
import { healthRoutes } from './health.ts';
import { heldRoute } from './held.ts';
import { openApiRoute } from './openapi.ts';
import { overviewRoutes } from './overview.ts';
import { searchRoute } from './search.ts';
import { statusRoutes } from './statuses.ts';
import { updateRoutes } from './updates.ts';

/** Each is a function of the server and the context, in a file of its own. */
const ROUTE_GROUPS = [
  overviewRoutes,
  statusRoutes,
  editRoutes,
  updateRoutes,
  searchRoute,
  healthRoutes,
  dropRoutes,
  heldRoute,
];

export default defineOutput({
  name: 'web-api',
  description: 'Serves BusyBird’s Web API: read, post, ack and watch statuses over HTTP.',
  details: 'It serves every timeline, at the address that `server` sets. `docs/web-api.md` lists the endpoints.',
  example: 'type: web-api',
  create: (_, context) => ({
    routes(app) {
      addRoutes(app, context);
      openApiRoute(app, (model) => addRoutes(model, context));
    },
    onListen(address) {
      const [first] = context.main.getAllTimelines();
      const path = first ? `/timelines/${encodeURIComponent(first.name)}/statuses.json` : '/timelines.json';
      context.log.info(`try: curl ${shellWord(address + path)}`);
    },
  }),
});

function addRoutes(app: FastifyInstance, context: Context): void {
  // The schemas only describe. Handlers check their own input, which keeps the original's leniency and error shapes.
  app.setValidatorCompiler(() => () => true);
  for (const addGroup of ROUTE_GROUPS) addGroup(app, context);
}

function shellWord(url: string): string {
  return /^[\w%./:-]+$/.test(url) ? url : `'${url.replaceAll("'", '%27')}'`;
}
