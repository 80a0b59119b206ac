import type { FeedOverview } from 'busybird';
import type { FastifyInstance } from 'fastify';
import { sendFault, sendPage } from './layout.ts';
import { html, type Markup } from './markup.ts';
import type { ReaderContext } from './request.ts';
import { action, healthRow, section, time } from './rows.ts';
import { isFailing } from './side.ts';
import { addressOfView, shownTimelines } from './views.ts';

/** The list of feeds and a page for each feed, with figures that show which feeds are worth keeping. */
export function feedPages(app: FastifyInstance, reader: ReaderContext): void {
  const { main, router, editsFeeds } = reader;
  const timelines = (): string[] => shownTimelines(main).map(({ name }) => name);

  app.get('/ui/feeds', async ({ basePath }, reply) => {
    const { feeds } = await router.call('feeds');
    const content = html`<h1>Feeds</h1>${editsFeeds && addForm(timelines())}
      ${feeds.length > 0 ? table(feeds, basePath) : html`<p class="hint">There are none. <code>busybird add URL</code> adds one.</p>`}`;
    return sendPage(reply, reader, { title: 'Feeds', content, feeds });
  });

  app.get<{ Params: { id: string } }>('/ui/feeds/:id', async ({ params, basePath }, reply) => {
    const { feeds } = await router.call('feeds');
    const feed = feeds.find(({ id }) => id === params.id);
    if (!feed) return sendFault(reply.code(404), reader, 'Not found', 'The config has no such feed.');
    const warnings = titleWarnings(feed, await router.getNamedTitles());
    const content = html`<h1 dir="auto">${feed.title}</h1>${warnings}${details(feed, basePath)}${editsFeeds && editForm(feed, timelines())}`;
    return sendPage(reply, reader, { title: feed.title, content, feeds });
  });
}

export function addressOfFeed(id: string): string {
  return `/ui/feeds/${encodeURIComponent(id.toWellFormed())}`;
}

/** Renders a row with a feed's title and health. */
export function feedRow(feed: FeedOverview, base: string): Markup {
  const { id, title, input, type, url, next_poll } = feed;
  return healthRow(
    html`<a href="${base}${addressOfFeed(id)}" dir="auto">${title}</a>`,
    feed,
    [`input ${input}`, url ?? type, next_poll && html`next poll ${time(next_poll)}`],
    next_poll !== null && action('Poll now', 'poll-feed', { feed: id }),
  );
}

/** Failing feeds come first, and then the feeds with the most entries. */
function table(feeds: FeedOverview[], base: string): Markup {
  const rows = feeds
    .toSorted((a, b) => Number(isFailing(b)) - Number(isFailing(a)) || b.came - a.came)
    .map(
      (feed) => html`<tr><th scope="row"><a href="${base}${addressOfFeed(feed.id)}" dir="auto">${feed.title}</a>
        ${(isFailing(feed) || feed.state === 'disabled') && html`<span class="state ${feed.state}">${feed.state}</span>`}</th>
        <td>${feed.came}</td><td>${feed.dropped}</td><td>${feed.starred}</td></tr>`,
    );
  return html`<table class="feeds"><caption>Entries in the last 30 days</caption>
    <thead><tr>${['Feed', 'Came', 'Dropped', 'Starred'].map((name) => html`<th scope="col">${name}</th>`)}</tr></thead>
    <tbody>${rows}</tbody></table>`;
}

function details(feed: FeedOverview, base: string): Markup {
  const { id, site, timelines, last_entry, came, dropped, starred, unacked } = feed;
  // Imported entries count towards `starred` but not towards `came`, so there can be more stars than entries.
  const share = (count: number): string =>
    came > 0 && count <= came ? `${count} (${Math.round((100 * count) / came)}%)` : `${count}`;
  const figures = {
    'Came in 30 days': came,
    Dropped: html`<a href="${base}/ui/drops?q=feed:${encodeURIComponent(id)}">${share(dropped)}</a>`,
    Starred: html`<a href="${base}${addressOfView({ starred: true, feed: id })}">${share(starred)}</a>`,
    Unread: unacked,
    'Last entry': last_entry ? time(last_entry) : 'none yet',
  };
  return html`<p class="links">
      ${timelines.map((timeline) => html`<a href="${base}${addressOfView({ timeline, feed: id })}">Read in ${timeline}</a>`)}
      ${site && /^https?:/.test(site) && html`<a href="${site}" target="_blank" rel="noopener noreferrer">Visit its site</a>`}
    </p>
    <dl class="figures">${Object.entries(figures).map(([name, value]) => html`<div><dt>${name}</dt><dd>${value}</dd></div>`)}</dl>
    ${section('Health', [feedRow(feed, base)], html``)}`;
}

/**
 * Changing a feed's title breaks conditions that name the old title, so this warns both before and after such a change.
 */
function titleWarnings(
  feed: FeedOverview,
  named: Awaited<ReturnType<ReaderContext['router']['getNamedTitles']>>,
): Markup[] {
  return named
    .filter(({ title, isMissing }) => isMissing || title === feed.title)
    .map(
      ({ title, line, isMissing }) => html`<p class="hint" role="note"><strong>Warning:</strong>
        the rule on line ${line} of the config names the title “${title}”,
        ${isMissing ? 'which no feed has now, so it no longer matches.' : 'so it stops matching this feed if you change that.'}</p>`,
    );
}

function addForm(timelines: string[]): Markup {
  return html`<details class="writes"><summary>Add a feed</summary><form class="fields" data-route="add-feed">
    <label>Address of the feed or its site <input name="url" inputmode="url" autocapitalize="off" required></label>
    ${titleAndFolders('', [])}
    ${timelineField(
      timelines,
      ['home'].filter((name) => timelines.includes(name)),
    )}
    <p><button class="primary">Add</button></p>
  </form></details>`;
}

function editForm({ id, title, folders, timelines: current }: FeedOverview, timelines: string[]): Markup {
  return html`<section class="writes"><h2>Edit</h2><form class="fields" data-route="edit-feed">
    <input type="hidden" name="feed" value="${id}">${titleAndFolders(title, folders)}
    ${timelineField(timelines, current)}
    <p><button class="primary">Save</button>
    ${action('Remove', 'remove-feed', { feed: id }, `Remove “${title}” from the config? Its statuses stay.`)}</p>
  </form></section>`;
}

/** If a feed has several `current` timelines, they are offered together as one option, whose value is empty. */
function timelineField(shown: string[], current: string[]): Markup {
  const isSeveral = current.length > 1;
  const options = [...new Set([...shown, ...current])].map(
    (name) => html`<option value="${name}" ${!isSeveral && name === current[0] && html`selected`}>${name}</option>`,
  );
  return html`<label>Timeline <select name="timeline">
    ${isSeveral && html`<option value="">${current.join(', ')}</option>`}${options}</select></label>`;
}

function titleAndFolders(title: string, folders: string[]): Markup {
  return html`<label>Title <input name="title" value="${title}" placeholder="The feed’s own"></label>
    <label>Folders, one to a line <textarea name="folders" rows="2">${folders.join('\n')}</textarea></label>`;
}
