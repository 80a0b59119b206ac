import { BadInputError, type FeedOverview, type Router } from 'busybird';
import type { FastifyInstance } from 'fastify';
import type { Catalog, FeedSubscription, ReadCatalog, ReaderSubscription } from './catalog.ts';
import { labelIn, NO_FOLDER, TIMELINES_FOLDER } from './names.ts';
import { API, DONE, parametersOf, serve } from './request.ts';

const CALLS = ['subscription/quickadd', 'subscription/edit', 'rename-tag', 'disable-tag'] as const;

interface Changes {
  title?: string;
  added: string[];
  removed: string[];
}

/** The calls that edit the config's feeds. */
export function subscribingRoutes(
  app: FastifyInstance,
  readCatalog: ReadCatalog,
  router: Router,
  isAllowed: boolean,
): void {
  const editor = new FeedEditor(readCatalog, router);
  for (const call of CALLS) {
    serve(app, call, async (request) => {
      const folders = new Set(router.listFeeds().flatMap((feed) => feed.folders));
      if (isAllowed) return editor[call](parametersOf(request, [...folders]));
      throw new BadInputError(
        'subscriptions come from the config; edit busybird.yaml, run "busybird add URL", or give this output "edit_feeds: true"',
      );
    });
  }
  app.all(`${API}/subscription/import`, () => {
    throw new BadInputError(
      'an OPML file cannot be imported from an app; run "busybird import" to add it to the config',
    );
  });
}

/** Handles each API call with the method that has the call's name. */
class FeedEditor {
  constructor(
    private readonly readCatalog: ReadCatalog,
    private readonly router: Router,
  ) {}

  async 'subscription/quickadd'(form: URLSearchParams): Promise<object> {
    const url = form.get('quickadd');
    if (!url) throw new BadInputError('quickadd must be the address of a feed or a site');
    const { feed, isNew } = await this.#add(url);
    const { feeds, timelines } = await this.readCatalog();
    const shown = feeds.get(feed.id) ?? timelines.get(feed.timelines[0] ?? '');
    // For a feed that is already subscribed, this answers 200 with no result, as FreshRSS does.
    const outcome = isNew ? { numResults: 1 } : { numResults: 0, error: 'that feed is already in the config' };
    return { ...outcome, query: feed.url, streamId: shown?.id, streamName: shown?.title };
  }

  async 'subscription/edit'(form: URLSearchParams): Promise<string> {
    const action = form.get('ac');
    if (action !== 'subscribe' && action !== 'unsubscribe' && action !== 'edit')
      throw new BadInputError(`ac must be subscribe, unsubscribe or edit, not ${JSON.stringify(action)}`);
    const streams = form.getAll('s').filter(Boolean);
    if (streams.length === 0) throw new BadInputError('s must name the subscription');
    const [added, removed] = [foldersIn(form, 'a'), foldersIn(form, 'r')];

    for (const [index, stream] of streams.entries()) {
      const changes = { title: form.getAll('t')[index] || undefined, added, removed };
      const catalog = await this.readCatalog();
      if (action === 'unsubscribe') await this.router.removeFeed(feedOf(stream, catalog).feed.id);
      else if (action === 'subscribe') await this.#subscribe(stream, changes, catalog);
      else {
        const subscription = feedOf(stream, catalog);
        const left = isMove(form, subscription) ? subscription.folders : removed;
        await this.#change(subscription, { ...changes, removed: left });
      }
    }
    return DONE;
  }

  async 'rename-tag'(form: URLSearchParams): Promise<string> {
    const added = foldersIn(form, 'dest');
    if (added.length === 0) throw new BadInputError('dest must name the new folder');
    return this.#refile(form, added);
  }

  /** Removes a folder, but keeps its feeds. */
  'disable-tag'(form: URLSearchParams): Promise<string> {
    return this.#refile(form, []);
  }

  /**
   * The feed may already exist, because an app may follow `quickadd` with `subscribe` to set the title and the folder.
   */
  async #subscribe(stream: string, changes: Changes, catalog: Catalog): Promise<void> {
    let known = find(stream, catalog);
    if (!known) {
      const { feed, isNew } = await this.#add(stream, { title: changes.title, folders: changes.added.filter(isTag) });
      if (!isNew) known = catalog.feeds.get(feed.id);
    }
    if (known) await this.#change(known, changes);
  }

  async #add(
    stream: string,
    keys: { title?: string; folders?: string[] } = {},
  ): Promise<{ feed: FeedOverview; isNew: boolean }> {
    const url = stream.replace(/^feed\//, '');
    const { feed, added_to } = await this.router.call('add_feed', { url, ...keys, skip_known: true });
    if (!feed) throw new BadInputError('that feed is already in the config');
    return { feed, isNew: added_to !== undefined };
  }

  async #refile(form: URLSearchParams, added: string[]): Promise<string> {
    const removed = [...foldersIn(form, 's'), ...form.getAll('t').filter(Boolean)];
    if (removed.length === 0) throw new BadInputError('s must name the folder');
    const { feeds } = await this.readCatalog();
    const filed = [...feeds.values()].filter(({ folders }) => folders.some((name) => removed.includes(name)));
    if (filed.length === 0 && removed.includes(TIMELINES_FOLDER))
      throw new BadInputError(
        `the folder "${TIMELINES_FOLDER}" holds the timelines of the config, and cannot be changed`,
      );
    for (const subscription of filed) await this.#change(subscription, { added, removed });
    return DONE;
  }

  /**
   * Changes a feed's title and folders. Apps send back the title that they were given, so an unchanged title is not
   * saved. In the config, that escaped title would override the feed's own.
   */
  async #change({ feed, title: shown }: FeedSubscription, { title, added, removed }: Changes): Promise<void> {
    const folders = [...new Set([...feed.folders.filter((name) => !removed.includes(name)), ...added.filter(isTag)])];
    const changes = {
      ...(title !== undefined && title !== shown && { title }),
      ...(JSON.stringify(folders) !== JSON.stringify(feed.folders) && { folders }),
    };
    if (Object.keys(changes).length > 0) await this.router.editFeed(feed.id, changes);
  }
}

function find(stream: string, catalog: Catalog): FeedSubscription | undefined {
  const [named] = (stream.startsWith('feed/') && catalog.inStream(stream)) || [];
  return named?.feed && catalog.feeds.get(named.feed.id);
}

function feedOf(stream: string, catalog: Catalog): FeedSubscription {
  const subscription = find(stream, catalog);
  if (subscription) return subscription;
  const timeline = [...catalog.timelines.values()].find(({ id }) => id === stream)?.timeline;
  throw new BadInputError(
    timeline === undefined
      ? `${JSON.stringify(stream)} is not the id of a subscription`
      : `${JSON.stringify(timeline)} is a timeline and not a feed, so change it in the config`,
  );
}

/**
 * Whether the request moves a feed out of its current folders. Capy Reader and RSS Guard move a feed by sending its
 * title and its new folder, but no folder to remove. They rename a feed in the same way, but with a folder that it is
 * already in. NetNewsWire sends a folder without a title, which adds the feed to that folder.
 */
function isMove(form: URLSearchParams, { folders }: ReaderSubscription): boolean {
  return form.has('t') && !form.get('r') && foldersIn(form, 'a').some((name) => !folders.includes(name));
}

function foldersIn(form: URLSearchParams, name: string): string[] {
  return form.getAll(name).flatMap((id) => labelIn(id) ?? []);
}

/** The two folders that this output makes up are never written to the config. */
function isTag(folder: string): boolean {
  return folder !== NO_FOLDER && folder !== TIMELINES_FOLDER;
}
