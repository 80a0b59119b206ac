import type { Context } from 'busybird';
import type { FastifyInstance } from 'fastify';

/** The script takes a longer silence for a dead connection. */
const HEARTBEAT = 20_000;

/** The counts, for the script. They go over a WebSocket, since a browser gives all its tabs only six plain requests. */
export function liveRoutes(app: FastifyInstance, { main, clock, signal }: Context): void {
  app.get('/ui/counts', () =>
    Promise.all(
      main
        .getAllTimelines()
        .map(async (timeline) => ({ timeline: timeline.name, counts: await timeline.getUnackedCounts() })),
    ),
  );

  app.get('/ui/live', { websocket: true }, async (socket) => {
    const over = new AbortController();
    const close = (): void => socket.close();
    const beat = (): void => {
      socket.send('[]');
      cancelBeat = clock.after(HEARTBEAT, beat);
    };
    let cancelBeat = clock.after(HEARTBEAT, beat);
    signal.addEventListener('abort', close, { signal: over.signal });
    socket.once('close', () => {
      over.abort();
      cancelBeat();
    });
    for await (const update of main.followUnackedCounts({ signal: over.signal })) {
      await new Promise((resolve) => socket.send(JSON.stringify([update]), resolve));
    }
  });
}
