// The baselines: Fastify with nothing to do but parse a request and answer it, and with one synced LMDB write between.
import { fastify } from 'fastify';
import { open } from 'lmdb';

// As in busybird's store, a write resolves once it is on disk, and writes that wait together share one sync.
const store = open({ path: process.argv[2], encoding: 'json', overlappingSync: false });
let written = 0;

const app = fastify();
app.get('/', async () => ({ error: null, count: 1 }));
app.post('/', async ({ body }) => {
  await store.put(++written, body);
  return { error: null, count: 1 };
});
console.error(`listening on ${await app.listen({ host: '127.0.0.1', port: 0 })}`);
