import { once } from 'node:events';
import { get, type IncomingMessage } from 'node:http';
import { onTestFinished } from 'vitest';
import { type ClientOptions, WebSocket } from 'ws';
import { until } from './command.ts';

/** Opens a stream of Server-Sent Events. `events(n)` waits until there are that many. */
export async function openEvents(url: string, headers = {}) {
  const request = get(url, { headers, agent: false });
  const [response] = (await once(request, 'response')) as [IncomingMessage];
  let text = '';
  response.on('error', () => undefined).setEncoding('utf8');
  response.on('data', (chunk) => {
    text += chunk;
  });
  onTestFinished(() => void request.destroy());
  const all = () =>
    Array.from(text.matchAll(/^event: (.*)\n(?:id: (.*)\n)?data: (.*)\n\n/gm), ([, event, id, data = '']) => ({
      event,
      id,
      data: JSON.parse(data),
    }));
  const events = (count: number) => until(() => all().length >= count && all()) as Promise<ReturnType<typeof all>>;
  return { response, events, all, text: () => text, close: () => request.destroy() };
}

/** Opens a WebSocket that speaks JSON. `ask` sends a request and waits for its reply. */
export async function openSocket(url: string, options?: ClientOptions) {
  const socket = new WebSocket(url, options);
  const messages: ReturnType<typeof JSON.parse>[] = [];
  const closed = new Promise((resolve) => socket.on('close', resolve));
  socket.on('message', (message) => messages.push(JSON.parse(String(message))));
  await once(socket, 'open');
  onTestFinished(() => socket.terminate());
  let lastId = 0;
  const ask = (request: object) => {
    const id = ++lastId;
    socket.send(JSON.stringify({ id, ...request }));
    return until(() => messages.find((message) => message.id === id));
  };
  return { socket, messages, closed, ask, events: () => messages.filter(({ event }) => event) };
}
