import { hash } from 'node:crypto';
import { startSite } from './site.ts';

type Fields = Record<string, unknown>;

/** An entry as Miniflux gives it. It has no guid, only the hash of one. */
export function minifluxEntry(id: number, guid: string, fields: Fields = {}) {
  const dates = { published_at: '2024-03-04T10:00:00Z', created_at: '2024-03-04T11:00:00.123456Z' };
  const empty = { author: '', content: '', url: '', tags: null, enclosures: null, starred: false };
  return { id, feed_id: 1, status: 'read', hash: hash('sha256', guid), title: guid, ...dates, ...empty, ...fields };
}

/** A stand-in for Miniflux's API, whose key is `the-api-key`. It has no order unless it is asked for one. */
export function startMiniflux(account: {
  me?: Fields;
  feeds: Fields[];
  entries: { id: number }[];
  failAfter?: number;
}) {
  return startSite(({ url = '', method, headers }, response) => {
    const { pathname, searchParams: query } = new URL(url, 'http://127.0.0.1');
    const refuse = (status: number) => void response.writeHead(status).end('{"error_message":"no"}');
    if (headers['x-auth-token'] !== 'the-api-key') return refuse(401);
    if (method !== 'GET') return refuse(405);
    if (pathname === '/v1/me') return JSON.stringify({ id: 1, ...account.me });
    if (pathname === '/v1/feeds') return JSON.stringify(account.feeds);
    if (pathname !== '/v1/entries') return refuse(404);
    const [limit, after] = [Number(query.get('limit') ?? 100), Number(query.get('after_entry_id'))];
    if (limit > 1000) return refuse(400);
    if (after > (account.failAfter ?? Infinity)) return refuse(500);
    const later = account.entries.filter(({ id }) => id > after);
    const isOrdered = query.get('order') === 'id' && query.get('direction') === 'asc';
    return JSON.stringify({ total: later.length, entries: (isOrdered ? later : later.toReversed()).slice(0, limit) });
  });
}
