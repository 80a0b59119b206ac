import type { FeedOverview, Main, Timeline } from 'busybird';
import { html, type Markup } from './markup.ts';
import { viewCounts } from './view-counts.ts';
import { addressOfView, savedViews, shownTimelines, type ViewName } from './views.ts';

const byName = new Intl.Collator('en', { numeric: true }).compare;

interface SidebarContext {
  base: string;
  feeds: FeedOverview[];
  /** The address of the open view, if any. */
  current?: string;
}

/** Renders the list of all views: each timeline with its folders and feeds, then Starred and the saved views. */
export async function viewList(main: Main, sidebar: SidebarContext): Promise<Markup> {
  const counts = await viewCounts(main);
  const counted = (view: ViewName, label: string, unit: string): Markup => {
    const address = addressOfView(view);
    const figure = html`<span class="tally total ${counts[address] === '0' && 'none'}"
      data-address="${address}">${counts[address]}<span class="unseen"> ${unit}</span></span>`;
    return html`<li>${link(sidebar, view, label, figure)}</li>`;
  };
  const saved = Array.from(savedViews(main).keys(), (name) => counted({ saved: name }, name, 'unread'));
  const timelines = await Promise.all(shownTimelines(main).map((timeline) => branch(timeline, sidebar)));
  return html`<ul class="views timelines">${timelines}</ul>
    <ul class="views">${counted({ starred: true }, 'Starred', 'in all')}${saved}</ul>`;
}

/** Renders an empty counter. The browser script fills it from `data-counts`, and keeps it up to date. */
export function counter(timeline: string, counts: object): Markup {
  return html`<span class="counts" data-timeline="${timeline}" data-counts="${JSON.stringify(counts)}"></span>`;
}

/**
 * Renders the number of unread statuses that these feeds have in a timeline. The browser script keeps it up to date.
 */
export function tally(timeline: string, ids: string[], unacked: Map<string, number>): Markup {
  const total = ids.reduce((sum, id) => sum + (unacked.get(id) ?? 0), 0);
  return html`<span class="tally total ${total === 0 && 'none'}" data-timeline="${timeline}"
    data-feeds="${JSON.stringify(ids)}">${total}<span class="unseen"> unread</span></span>`;
}

export function isFailing({ state }: FeedOverview): boolean {
  return state === 'failing' || state === 'gone';
}

/**
 * Renders a timeline with its feeds: the feeds that are routed to it, and any other feed that has unread statuses in it
 * because a filter sent them there.
 */
async function branch(timeline: Timeline, sidebar: SidebarContext): Promise<Markup> {
  const { name } = timeline;
  const unacked = await timeline.getUnackedByFeed();
  const own = sidebar.feeds
    .filter(({ id, timelines }) => timelines.includes(name) || unacked.has(id))
    .sort((a, b) => byName(a.title, b.title));
  const figures = (feeds: FeedOverview[]): Markup => {
    const ids = feeds.map(({ id }) => id);
    return html`<span class="failing" role="img" aria-label="failing" ${!feeds.some(isFailing) && html`hidden`}>!</span>${tally(name, ids, unacked)}`;
  };
  const leaf = (feed: FeedOverview): Markup =>
    html`<li class="feed">${link(sidebar, { timeline: name, feed: feed.id }, feed.title, figures([feed]))}</li>`;

  const folders = new Map<string, FeedOverview[]>();
  for (const feed of own) {
    for (const folder of feed.folders) if (!folders.get(folder)?.push(feed)) folders.set(folder, [feed]);
  }
  const filed = [...folders]
    .sort(([a], [b]) => byName(a, b))
    .map(
      ([folder, feeds]) => html`<li class="folder" data-folder="${name}/${folder}">
        <button data-command="fold-folder" aria-expanded="true" aria-label="Feeds in ${folder}"></button>
        ${link(sidebar, { timeline: name, folder }, folder, figures(feeds))}<ul>${feeds.map(leaf)}</ul>
      </li>`,
    );
  const loose = own.filter(({ folders: all }) => all.length === 0).map(leaf);
  return html`<li>${link(sidebar, { timeline: name }, name, counter(name, await timeline.getUnackedCounts()))}
    ${own.length > 0 && html`<ul>${filed}${loose}</ul>`}</li>`;
}

function link({ base, current }: SidebarContext, view: ViewName, label: string, figures: Markup): Markup {
  const address = addressOfView(view);
  return html`<a href="${base}${address}" ${address === current && html`aria-current="page"`}><span class="name" dir="auto">${label}</span>${figures}</a>`;
}
