import {
  articleOf,
  type Context,
  displayFor,
  htmlToText,
  isAcked,
  isStarred,
  parseDate,
  sanitizeHtml,
  truncate,
  variablesOf,
} from 'busybird';
import { html, Markup } from './markup.ts';
import type { ListedStatus } from './paging.ts';
import { heading } from './rows.ts';
import { addressOfView, type ViewName } from './views.ts';

const TIME_FORMAT = '%-d %b %Y, %H:%M';
const SUMMARY_LENGTH = 240;
/** Only this many characters of the content are used to make the summary. */
const LONGEST_SUMMARY_INPUT = 20_000;

interface CardContext {
  base: string;
  /** True if the list mixes timelines, in which case each card names its timeline. */
  isMixed?: boolean;
  /** A label such as "also in 3 feeds", if the status's story has later reports. */
  also?: string;
  /** True for a later report that is shown under the first report of its story. */
  isReport?: boolean;
}

/** Renders one status of a list. */
export function card(
  { timeline, status }: ListedStatus,
  context: Context,
  { base, isMixed, also, isReport }: CardContext,
): Markup {
  const setting = (key: string): unknown => context.main.getTimelineConfig(timeline, key);
  const display = displayFor(timeline, context, TIME_FORMAT)(status);
  const { textHtml, userHtml, timeHtml, link, avatar, images, retweetedBy } = display;
  const { author, level, feed: feedTitle } = variablesOf({ ...status, feed: undefined }, undefined, context.main);
  const feed = typeof status.busybird?.feed === 'string' ? status.busybird.feed : undefined;
  const content = typeof status.content_html === 'string' ? status.content_html : '';
  const summary = truncate(htmlToText(sanitizeHtml(content.slice(0, LONGEST_SUMMARY_INPUT))), SUMMARY_LENGTH);
  const showsImages = setting('attached_image_show_default') === 'visible';
  const hasMore = content !== '' || (images.length > 0 && !showsImages) || Array.isArray(status.enclosures);
  const linkTo = (view: ViewName, label: string): Markup => html`<a href="${base}${addressOfView(view)}">${label}</a>`;
  const name =
    feed && feedTitle && !retweetedBy ? linkTo({ timeline, feed }, feedTitle) : userHtml && new Markup(userHtml);
  const isEdited = parseDate(status.busybird?.edited_at) !== undefined;
  const { commentsLink, files } = articleOf({ comments_url: status.comments_url, enclosures: status.enclosures });
  const duration = files.find((file) => file.duration)?.duration;
  const facts = {
    timeline: isMixed && linkTo({ timeline }, timeline),
    name: name && html`<b>${name}</b>`,
    author: author !== feedTitle && author,
    retweet: retweetedBy && `retweeted by ${retweetedBy}`,
    time: new Markup(timeHtml),
    duration: duration !== undefined && playTime(duration),
    edited: isEdited && 'edited',
  };
  return html`<li class="status ${isAcked(status) ? 'acked' : 'unacked'} ${isStarred(status) && 'starred'}" tabindex="-1"
    data-timeline="${timeline}" data-id="${JSON.stringify(status.id)}" data-level="${level}"
    ${hasMore && html`data-has-more`}
    data-image-height="${Number(setting('attached_image_max_height')) || ''}">
    <p class="facts">
      ${avatar && (!feed || showsImages) && html`<img src="${avatar}" alt="" width="20" height="20" loading="lazy">`}
      ${Object.entries(facts).map(([kind, fact]) => fact && html`<span class="${kind}">${fact}</span>`)}
      ${level !== 0 && html`<span class="level ${level > 0 && 'high'}">Lv. ${level}</span>`}
    </p>
    ${isReport ? heading(status) : html`<h2 dir="auto">${textHtml ? new Markup(textHtml) : '(no text)'}</h2>`}
    ${summary && summary !== status.text && html`<p class="summary" dir="auto">${summary}</p>`}
    ${showsImages && gallery(images)}
    <div class="content" dir="auto" hidden></div>
    <p class="actions">
      ${hasMore && html`<button data-command="open" aria-expanded="false">Open</button>`}
      <button class="writes" data-command="mark">Mark ${isAcked(status) ? 'unread' : 'read'}</button>
      <button class="writes" data-command="star">${isStarred(status) ? 'Unstar' : 'Star'}</button>
      ${link && html`<a class="visit" href="${link}" target="_blank" rel="noopener noreferrer">Visit</a>`}
      ${commentsLink && html`<a class="comments" href="${commentsLink}" target="_blank" rel="noopener noreferrer">Comments</a>`}
      <button data-command="why" aria-expanded="false">Why</button>
      ${isEdited && html`<button data-command="changes" aria-expanded="false">Changes</button>`}
      ${also && html`<button data-command="also" aria-expanded="false">${also}</button>`}
    </p>
    ${also && html`<div class="also" hidden></div>`}
    ${isEdited && html`<div class="changes" hidden></div>`}
    <div class="why" hidden></div>
  </li>`;
}

/** Formats a duration as a media player does: `4:05` or `1:02:03`. */
function playTime(seconds: number): string {
  const parts = [seconds / 3600, (seconds / 60) % 60, seconds % 60].map((part) =>
    String(Math.floor(part)).padStart(2, '0'),
  );
  return parts.join(':').replace(/^(?:00:)?0?/, '');
}

export function gallery(urls: string[]): Markup | false {
  return (
    urls.length > 0 && html`<p class="gallery">${urls.map((url) => html`<img src="${url}" alt="" loading="lazy">`)}</p>`
  );
}
