import type { FeedOverview, Main, Timeline } from 'busybird';
import { CHOICES, type Choices, type ViewChoice } from './choices.ts';
import { addressOfFeed } from './feeds-page.ts';
import { html, type Markup } from './markup.ts';
import { counter, tally } from './side.ts';
import type { View, ViewName } from './views.ts';

interface ToolbarContext {
  title: string;
  asOf: number;
  choices: Choices;
  feeds: FeedOverview[];
  base: string;
}

/**
 * Renders the toolbar above a view's statuses. Only a view of a single timeline has a level threshold, which comes from
 * that timeline's settings.
 */
export async function toolbar(
  view: View,
  { title, asOf, choices, feeds, base }: ToolbarContext,
  main: Main,
): Promise<Markup> {
  const { timeline: name, feed } = view.name;
  const timeline = name === undefined ? undefined : view.timelines[0];
  const setting = (key: string): unknown => main.getTimelineConfig(name ?? '', key);
  const postUrl = String(setting('post_button_url') ?? '');
  const toggles = Object.entries(CHOICES).map(
    ([choice, label]) =>
      html`<button data-command="choose" data-choice="${choice}" aria-pressed="${`${choices[choice as ViewChoice]}`}">${label}</button>`,
  );
  return html`<div id="toolbar" data-view="${JSON.stringify(view.name)}" data-as-of="${asOf}" data-title="${title}"
      ${view.isSearch && html`data-search`} ${timeline && html`data-level="${Number(setting('default_level_threshold') ?? 0)}"`}>
    <h1 dir="auto">${title}</h1>${timeline && (await figures(timeline, view.name, feeds))}
    <span class="marking writes"><button data-command="ack-all">Mark all read</button>${AGE_MENU}</span>
    <p id="news" role="status"><button class="primary" data-command="show-news" hidden></button></p>
  </div>
  <div class="choices">
    ${toggles}<button data-command="next-feed">Next feed</button>
    ${setting('timeline_web_notifications') !== 'none' && html`<button id="notify" data-command="notify" hidden>Notify me</button>`}
    ${feed && feeds.some(({ id }) => id === feed) && html`<a href="${base}${addressOfFeed(feed)}">About this feed</a>`}
    ${/^https?:/.test(postUrl) && html`<a href="${postUrl}" target="_blank" rel="noopener noreferrer">Post</a>`}
    ${timeline && THRESHOLD}
  </div>`;
}

const AGE_MENU = html`<button popovertarget="ages">Only…</button>
<span id="ages" popover role="group" aria-label="Mark only older ones as read">
  <button data-command="ack-all" data-days="1" popovertarget="ages">Older than a day</button>
  <button data-command="ack-all" data-days="7" popovertarget="ages">Older than a week</button>
</span>`;

const THRESHOLD = html`<span class="threshold" role="group" aria-label="Level threshold">
  <button data-command="lower" aria-label="Lower the level: show more">−</button>
  <output id="level" aria-label="Level"></output>
  <button data-command="raise" aria-label="Raise the level: show fewer">+</button>
</span>`;

async function figures(timeline: Timeline, { feed, folder, q }: ViewName, feeds: FeedOverview[]): Promise<Markup> {
  if (q) return html``;
  if (!feed && !folder) return counter(timeline.name, await timeline.getUnackedCounts());
  const ids = feed ? [feed] : feeds.flatMap(({ id, folders }) => (folder && folders.includes(folder) ? id : []));
  return tally(timeline.name, ids, await timeline.getUnackedByFeed());
}
