import { BadInputError, defineOutput } from 'busybird';
import { editRoutes } from './edits.ts';
import { itemRoutes } from './items.ts';
import { Login } from './login.ts';
import { API, readBodiesAsForms } from './request.ts';
import { subscriptionRoutes } from './subscriptions.ts';

const CONFIG_EDITS = ['subscription/edit', 'subscription/quickadd', 'subscription/import', 'rename-tag', 'disable-tag'];

export default defineOutput({
  name: 'google-reader',
  description: 'Serves the Google Reader API, which NetNewsWire, Reeder, Read You and newsboat sync with.',
  details: 'Its own login guards its routes, in place of `server.token`. `docs/reading.md` tells how to set up an app.',
  example: `type: google-reader
username: me
password: \${READER_PASSWORD}`,
  options: {
    type: 'object',
    properties: {
      username: { type: 'string', minLength: 1, description: 'What apps log in with.' },
      password: { type: 'string', minLength: 1, secret: true, description: 'Changing it logs every app out.' },
    },
    required: ['username', 'password'],
  },
  create: (account, context) => ({
    routes(app) {
      app.addHook('onRoute', (route) => {
        route.config = { ...route.config, access: 'own' };
      });
      readBodiesAsForms(app);
      new Login(account, context.state).guard(app);
      subscriptionRoutes(app, context);
      itemRoutes(app, context);
      editRoutes(app, context);
      for (const path of CONFIG_EDITS) app.all(`${API}/${path}`, refuseEdit);
      app.all('/reader/*', (_, reply) => reply.code(404).send({ error: 'the Google Reader API has no such call' }));
    },
  }),
});

function refuseEdit(): never {
  throw new BadInputError(
    'subscriptions are the timelines of the config; edit busybird.yaml, or run "busybird add URL"',
  );
}
