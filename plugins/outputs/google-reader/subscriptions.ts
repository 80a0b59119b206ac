import type { Context, Timeline } from 'busybird';
import type { FastifyInstance } from 'fastify';
import { FOLDER, feedId, stateId } from './names.ts';
import { API, siteOf } from './request.ts';

interface UnreadCount {
  id: string;
  count: number;
  newest: number;
}

/** The calls that tell what there is: each timeline is a subscription. */
export function subscriptionRoutes(app: FastifyInstance, { main }: Context): void {
  app.get(`${API}/subscription/list`, (request) => ({
    subscriptions: main.getAllTimelines().map(({ name }) => ({
      id: feedId(name),
      title: name,
      url: `${siteOf(request)}/reader/atom/${feedId(name)}`,
      htmlUrl: pageOf(name, siteOf(request)),
      iconUrl: '',
      categories: [FOLDER],
    })),
  }));

  app.get(`${API}/tag/list`, () => ({ tags: [{ id: stateId('starred') }, { ...FOLDER, type: 'folder' }] }));

  app.get(`${API}/unread-count`, async () => {
    const feeds = await Promise.all(main.getAllTimelines().map(countUnread));
    const count = feeds.reduce((sum, feed) => sum + feed.count, 0);
    const newest = Math.max(0, ...feeds.map((feed) => feed.newest));
    const all = [...feeds, ...[FOLDER.id, stateId('reading-list')].map((id) => ({ id, count, newest }))];
    return {
      max: count,
      unreadcounts: all.map(({ newest, ...rest }) => ({ ...rest, newestItemTimestampUsec: `${newest * 1000}` })),
    };
  });
}

/** A timeline's page in the web reader. */
export function pageOf(timeline: string, site: string): string {
  return `${site}/timelines/${encodeURIComponent(timeline.toWellFormed())}/`;
}

async function countUnread(timeline: Timeline): Promise<UnreadCount> {
  const { total } = await timeline.getUnackedCounts();
  const [latest] = await timeline.storage.getArrivals({ timelines: [timeline.name], newestFirst: true, count: 1 });
  return { id: feedId(timeline.name), count: total, newest: latest?.arrivedAt ?? 0 };
}
