import { defineOutput } from 'busybird';
import { actionRoutes } from './actions.ts';
import { assetRoutes, policyWith } from './assets.ts';
import { liveRoutes } from './live.ts';
import { overviewPage } from './overview-page.ts';
import { routerPage } from './router-page.ts';
import { searchPage } from './search-page.ts';
import { askForToken } from './sign-in.ts';
import { timelinePage } from './timeline-page.ts';

const HEADERS = {
  'content-security-policy': policyWith("'self'"),
  'referrer-policy': 'no-referrer',
  'x-content-type-options': 'nosniff',
  'x-dns-prefetch-control': 'off',
  'cache-control': 'no-store',
};

const ROUTE_GROUPS = [overviewPage, timelinePage, searchPage, routerPage, actionRoutes, liveRoutes, assetRoutes];

export default defineOutput({
  name: 'web-ui',
  description: 'Serves a small web reader.',
  details: 'It is at `/`, and needs no other output. `docs/reading.md` has its keys and settings.',
  example: 'type: web-ui',
  create: (_, context) => ({
    routes(app) {
      app.addHook('onSend', (_request, reply, _payload, done) => {
        reply.headers({ ...HEADERS, ...reply.getHeaders() });
        done();
      });
      askForToken(app);
      for (const addGroup of ROUTE_GROUPS) addGroup(app, context);
    },
    onListen: (address) => context.log.info(`read at ${address}/`),
  }),
});
