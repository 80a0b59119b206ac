// The baseline: Fastify with nothing to do but parse a request and answer it.
import { fastify } from 'fastify';

const app = fastify();
app.route({ method: ['GET', 'POST'], url: '/', handler: async () => ({ error: null, count: 1 }) });
console.error(`listening on ${await app.listen({ host: '127.0.0.1', port: 0 })}`);
