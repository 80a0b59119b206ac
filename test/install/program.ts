// Type-checked against the installed package, as a user's program would be.
import { defineOutput, LmdbStorage, Main, type Status, startRuntime } from 'busybird';
import { TestClock } from 'busybird/testing';

const main = new Main({ storage: new LmdbStorage({ path: './data' }), clock: new TestClock() });
export const statuses: Status[] = await main.timeline('home').getStatuses({ ackState: 'unacked', count: 10 });
// @ts-expect-error The types are real ones.
await main.timeline('home').getStatuses({ ackState: 'unread' });
const { router, stop } = await startRuntime({ config: 'busybird.yaml' });
export const cursor: string | null = (await router.call('search', { q: 'kernel' })).cursor;
// @ts-expect-error Each operation has the type of its own input.
await router.call('search', { q: 1 });
await stop();

export default defineOutput({
  name: 'echo',
  description: 'Echoes.',
  create: () => ({
    routes: (app) => app.get('/echo', { websocket: true }, (socket, request) => socket.send(`${request.mayWrite}`)),
  }),
});
