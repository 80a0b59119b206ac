import { once } from 'node:events';
import { connect } from 'node:net';
import { ask, fill, STATUSES } from '../rig/client.js';
import { statusFor } from '../rig/data.js';
import { medians, report, timed } from '../rig/figures.js';
import { API, startRouter } from '../rig/processes.js';

const CONFIG = { ...API, outputs: { ...API.outputs, live: { type: 'streams' } } };
const CLIENTS = 5000;

export default async function streams() {
  for (const stream of ['unacked_counts', 'statuses']) {
    const { url, stop } = await startRouter(CONFIG);
    const clients = [];
    while (clients.length < CLIENTS) clients.push(await listen(url, stream));
    const broadcast = () => Promise.all([...clients.map(nextEvent), ask(url + STATUSES, statusFor(1))]);
    const { time } = await medians(11, { time: () => timed(broadcast) });
    report(`from a POST to the last of 5,000 clients of ${stream}`, time, 'ms', { most: 250 });
    for (const client of clients) client.destroy();
    await stop();
  }

  for (const isStalled of [false, true]) {
    const { url, usage, stop } = await startRouter(CONFIG);
    const client = isStalled ? (await listen(url, 'statuses')).pause() : undefined;
    await fill(url, 500_000);
    report(
      `private memory after 200 MB, with ${client ? 'a client that never reads' : 'no client'}`,
      usage().private,
      'MB',
    );
    client?.destroy();
    await stop();
  }
}

/** Resolves once the stream has sent what it starts with. */
async function listen(url, stream) {
  const socket = connect(new URL(url).port, '127.0.0.1');
  socket.write(`GET /streams/${stream} HTTP/1.1\r\nHost: localhost\r\n\r\n`);
  await (stream === 'statuses' ? once(socket, 'data') : nextEvent(socket));
  return socket;
}

function nextEvent(socket) {
  return new Promise((resolve) => {
    const look = (chunk) => chunk.includes('event: ') && resolve(socket.off('data', look));
    socket.on('data', look);
  });
}
