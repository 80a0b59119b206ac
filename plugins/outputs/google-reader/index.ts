import { defineOutput } from 'busybird';
import type { FastifyInstance } from 'fastify';
import { Catalog, type ReadCatalog } from './catalog.ts';
import { editRoutes } from './edits.ts';
import { itemRoutes } from './items.ts';
import { ReaderListing } from './listing.ts';
import { Login } from './login.ts';
import { readBodiesAsForms } from './request.ts';
import { subscribingRoutes } from './subscribing.ts';
import { subscriptionRoutes } from './subscriptions.ts';

/** Some apps append `/api/greader.php` to the server's address for a FreshRSS account. */
const PREFIXES = ['', '/api/greader.php'];

export default defineOutput({
  name: 'google-reader',
  description: 'Serves the Google Reader API, which NetNewsWire, Reeder, Read You and newsboat sync with.',
  details: 'Its own login guards its routes, in place of `server.token`. `docs/apps.md` tells how to set up an app.',
  example: `type: google-reader
username: me
password: \${READER_PASSWORD}`,
  options: {
    type: 'object',
    properties: {
      username: { type: 'string', minLength: 1, description: 'What apps log in with.' },
      password: { type: 'string', minLength: 1, secret: true, description: 'Changing it logs every app out.' },
      subscriptions: {
        enum: ['timelines', 'feeds'],
        default: 'timelines',
        description: 'What apps show as subscriptions. With `feeds`, each is in its folders.',
      },
      edit_feeds: {
        type: 'boolean',
        default: false,
        description: 'Lets apps add, retitle, refile and remove feeds, which edits the config.',
      },
    },
    required: ['username', 'password'],
  },
  create({ subscriptions, edit_feeds, ...account }, { main, router, clock, state }) {
    const login = new Login(account, state);
    const listing = new ReaderListing(subscriptions === 'feeds');
    const readCatalog: ReadCatalog = async () => new Catalog(main, subscriptions === 'feeds' ? router.listFeeds() : []);
    const api = async (app: FastifyInstance): Promise<void> => {
      login.guard(app);
      subscriptionRoutes(app, readCatalog, listing, router);
      subscribingRoutes(app, readCatalog, router, edit_feeds);
      itemRoutes(app, readCatalog, clock);
      editRoutes(app, readCatalog);
      app.all('/reader/*', (_, reply) => reply.code(404).send({ error: 'the Google Reader API has no such call' }));
    };
    return {
      routes(app) {
        app.addHook('onRoute', (route) => {
          route.config = { ...route.config, access: 'own' };
        });
        readBodiesAsForms(app);
        for (const prefix of PREFIXES) app.register(api, { prefix });
      },
    };
  },
});
