import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

export type Request = IncomingMessage & { body: string };

/** A loopback server that records its requests. What the handler returns, if anything, is sent as the body. */
export async function startSite(handler: (request: Request, response: ServerResponse) => unknown, host = '127.0.0.1') {
  const requests: Request[] = [];
  const server = createServer(async (incoming, response) => {
    const body = await buffer(incoming).catch(() => undefined);
    if (!body) return;
    const request = Object.assign(incoming, { body: body.toString() });
    requests.push(request);
    const answer = await handler(request, response);
    if (typeof answer === 'string' || answer instanceof Uint8Array) response.end(answer);
  });
  await once(server.listen(0, host), 'listening');
  const close = () => {
    server.close();
    server.closeAllConnections();
  };
  onTestFinished(close);
  return { url: `http://${host}:${(server.address() as AddressInfo).port}`, requests, server, close };
}

interface Item {
  guid?: string;
  title?: string;
  link?: string;
  pubDate?: string;
  description?: string;
}

/** An RSS feed. A string stands for an item with that guid and title. */
export function rss(items: (string | Item)[], head = '') {
  const elements = (item: Item) => Object.entries(item).map(([name, text]) => `<${name}><![CDATA[${text}]]></${name}>`);
  const body = items.map(
    (item) => `<item>${elements(typeof item === 'string' ? { guid: item, title: item } : item).join('')}</item>`,
  );
  return `<?xml version="1.0"?><rss version="2.0"><channel><title>Test feed</title>${head}${body.join('')}</channel></rss>`;
}
