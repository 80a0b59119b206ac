import {
  articleOf,
  type Context,
  displayFor,
  htmlToText,
  isAcked,
  levelOf,
  type StoredStatus,
  truncate,
  variablesOf,
} from 'busybird';
import { html, Markup } from './markup.ts';
import { addressOf } from './request.ts';

const TIME_FORMAT = '%-d %b %Y, %H:%M';
const SUMMARY_LENGTH = 240;
/** The summary is taken from this much of the content. */
const SUMMARY_SOURCE = 20_000;

/** A run of cards, with the address of the next run. */
export interface Cards {
  html: string;
  next: string | undefined;
}

/** The list that the script adds to as the reader scrolls. */
export function cardList(cards: Cards, end: Markup): Markup {
  return html`<ol id="statuses" data-next="${cards.next}">${new Markup(cards.html)}</ol>
    <div id="end"><button data-command="more">Load older</button><p>${end}</p></div>`;
}

/** One status of a list. `label` names its timeline, where a list mixes them. */
export function card(timeline: string, status: StoredStatus, context: Context, label?: Markup): Markup {
  const setting = (key: string): unknown => context.main.getTimelineConfig(timeline, key);
  const display = displayFor(timeline, context, TIME_FORMAT)(status);
  const { textHtml, userHtml, timeHtml, link, avatar, images, retweetedBy } = display;
  const { author, level } = variablesOf(status);
  const content = typeof status.content_html === 'string' ? status.content_html : '';
  const summary = truncate(htmlToText(content.slice(0, SUMMARY_SOURCE)), SUMMARY_LENGTH);
  const showsImages = setting('attached_image_show_default') === 'visible';
  const hasMore = content !== '' || (images.length > 0 && !showsImages) || Array.isArray(status.enclosures);
  const id = JSON.stringify(status.id);
  const facts = [
    label,
    userHtml && html`<b>${new Markup(userHtml)}</b>`,
    author,
    retweetedBy && `retweeted by ${retweetedBy}`,
    new Markup(timeHtml),
    Boolean(status.busybird?.starred) && html`<span role="img" aria-label="starred">★</span>`,
  ];
  return html`<li class="status ${isAcked(status) ? 'acked' : 'unacked'}" tabindex="-1"
    data-timeline="${timeline}" data-id="${id}" data-level="${level}"
    data-content="${hasMore && addressOf('content', { timeline, id })}"
    data-image-height="${Number(setting('attached_image_max_height') ?? 360)}">
    <p class="facts">
      ${avatar && html`<img src="${avatar}" alt="" width="20" height="20" loading="lazy">`}
      ${facts.map((fact) => fact && html`<span>${fact}</span>`)}
      ${levelOf(status) !== 0 && html`<span class="level ${level > 0 && 'high'}">Lv. ${level}</span>`}
    </p>
    <h2 dir="auto">${textHtml ? new Markup(textHtml) : '(no text)'}</h2>
    ${summary && summary !== status.text && html`<p class="summary" dir="auto">${summary}</p>`}
    ${showsImages && gallery(images)}
    <div class="content" dir="auto" hidden></div>
    <p class="actions">
      ${hasMore && html`<button data-command="open" aria-expanded="false">Open</button>`}
      <button class="writes" data-command="mark">Mark ${isAcked(status) ? 'unread' : 'read'}</button>
      ${link && html`<a class="visit" href="${link}" target="_blank" rel="noopener noreferrer">Visit</a>`}
    </p>
  </li>`;
}

/** What a card shows once it is opened. Until then, nothing of it is fetched from anywhere. */
export function cardContent(timeline: string, status: StoredStatus, context: Context): Markup {
  const { html: body, files, tags } = articleOf(status);
  const { images } = displayFor(timeline, context)(status);
  const isElsewhere = (url: string): boolean =>
    body.includes(html`${url}`.text) || files.some((file) => file.url === url);
  return html`${new Markup(body)}${gallery(images.filter((url) => !isElsewhere(url)))}${files.map(enclosure)}
    ${tags.length > 0 && html`<p class="tags">${tags.map((tag) => html`<span>${tag}</span>`)}</p>`}`;
}

function gallery(urls: string[]): Markup | false {
  return (
    urls.length > 0 && html`<p class="gallery">${urls.map((url) => html`<img src="${url}" alt="" loading="lazy">`)}</p>`
  );
}

function enclosure({ url, type }: { url: string; type: string }): Markup {
  const name = new URL(url).pathname.split('/').at(-1) || url;
  return html`<p class="enclosure">
    ${type.startsWith('image/') && html`<img src="${url}" alt="" loading="lazy">`}
    ${type.startsWith('audio/') && html`<audio src="${url}" controls preload="none"></audio>`}
    ${type.startsWith('video/') && html`<video src="${url}" controls preload="none"></video>`}
    <a href="${url}" target="_blank" rel="noopener noreferrer">${name}</a>
  </p>`;
}
