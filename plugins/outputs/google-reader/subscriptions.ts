import { type Router, resolveLink } from 'busybird';
import type { FastifyInstance } from 'fastify';
import type { Catalog, ReadCatalog, ReaderSubscription } from './catalog.ts';
import { countUnread } from './counts.ts';
import { siteLinkOf } from './formats.ts';
import type { ReaderListing } from './listing.ts';
import { labelId, stateId } from './names.ts';
import { serve, siteOf } from './request.ts';

interface UnreadCount {
  id: string;
  count: number;
  newest: number;
}

/** The calls that list subscriptions, folders and unread counts. */
export function subscriptionRoutes(
  app: FastifyInstance,
  readCatalog: ReadCatalog,
  listing: ReaderListing,
  router: Router,
): void {
  serve(app, 'subscription/list', async (request) => ({
    subscriptions: (await listing.of(await readCatalog())).map((subscription) => ({
      id: subscription.id,
      title: subscription.title,
      url: resolveLink(subscription.feed?.url ?? '') ?? `${siteOf(request)}/reader/atom/${subscription.id}`,
      htmlUrl: siteLinkOf(subscription, siteOf(request)),
      iconUrl: '',
      categories: subscription.folders.map((label) => ({ id: labelId(label), label })),
    })),
  }));

  serve(app, 'tag/list', async () => {
    const folders = foldersOf(await listing.of(await readCatalog()));
    return {
      tags: [{ id: stateId('starred') }, ...folders.map((label) => ({ id: labelId(label), label, type: 'folder' }))],
    };
  });

  serve(app, 'unread-count', async () => {
    const catalog = await readCatalog();
    const counts = await countUnread(catalog);
    const lastEntries = new Map(
      (await router.getFeeds()).map(({ id, last_entry }) => [id, Date.parse(last_entry ?? '')]),
    );
    const rows = await Promise.all(
      (await listing.of(catalog)).map(async (one) => ({
        ...one,
        count: counts.get(one) ?? 0,
        newest: one.feed ? lastEntries.get(one.feed.id) || 0 : await newestIn(one.timeline, catalog),
      })),
    );
    const folders = foldersOf(rows).map((name) =>
      sum(
        labelId(name),
        rows.filter((row) => row.folders.includes(name)),
      ),
    );
    const total = sum(stateId('reading-list'), rows);
    return {
      max: total.count,
      unreadcounts: [...rows, ...folders, total].map(({ id, count, newest }) => ({
        id,
        count,
        newestItemTimestampUsec: `${newest * 1000}`,
      })),
    };
  });
}

function foldersOf(subscriptions: ReaderSubscription[]): string[] {
  return [...new Set(subscriptions.flatMap(({ folders }) => folders))];
}

function sum(id: string, parts: UnreadCount[]): UnreadCount {
  const count = parts.reduce((total, part) => total + part.count, 0);
  return { id, count, newest: Math.max(0, ...parts.map(({ newest }) => newest)) };
}

async function newestIn(timeline: string, { main }: Catalog): Promise<number> {
  const [latest] = await main.storage.getArrivals({ timelines: [timeline], newestFirst: true, count: 1 });
  return latest?.arrivedAt ?? 0;
}
