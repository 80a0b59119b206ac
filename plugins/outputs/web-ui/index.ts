import { defineOutput } from 'busybird';
import { actionRoutes } from './actions.ts';
import { assetRoutes, policyWith } from './assets.ts';
import { detailRoutes } from './details.ts';
import { dropsPage } from './drops-page.ts';
import { feedPages } from './feeds-page.ts';
import { heldPage } from './held-page.ts';
import { liveRoutes } from './live.ts';
import { overviewPage } from './overview-page.ts';
import { routerPage } from './router-page.ts';
import { rulesPage } from './rules-page.ts';
import { askForToken } from './sign-in.ts';
import { viewPage } from './view-page.ts';

const HEADERS = {
  'content-security-policy': policyWith("'self'"),
  'referrer-policy': 'no-referrer',
  'x-content-type-options': 'nosniff',
  'x-dns-prefetch-control': 'off',
  'cache-control': 'no-store',
};

const PAGES = [overviewPage, viewPage, feedPages, dropsPage, heldPage, rulesPage, routerPage];
const ROUTE_GROUPS = [...PAGES, detailRoutes, actionRoutes, liveRoutes, assetRoutes];

export default defineOutput({
  name: 'web-ui',
  description: 'Serves a web reader.',
  details: 'It is at `/`, and needs no other output. `docs/reading.md` has its keys and settings.',
  example: 'type: web-ui',
  options: {
    type: 'object',
    properties: {
      edit_feeds: {
        type: 'boolean',
        default: false,
        description: 'Lets whoever may write add, retitle, refile and remove feeds, which edits the config’s file.',
      },
    },
  },
  create: ({ edit_feeds: editsFeeds }, context) => ({
    routes(app) {
      app.addHook('onSend', (_request, reply, _payload, done) => {
        reply.headers({ ...HEADERS, ...reply.getHeaders() });
        done();
      });
      askForToken(app);
      for (const addGroup of ROUTE_GROUPS) addGroup(app, { ...context, editsFeeds });
    },
    onListen: (address) => context.log.info(`read at ${address}/`),
  }),
});
