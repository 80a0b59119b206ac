import { escapeHtml, isAcked, isRecord, levelOf, type Segment, type Status, safed, splitWithEntities } from 'busybird';
import { textOf } from './builders.ts';
import type { Display } from './display.ts';
import { isSafeUrl, link, linkify } from './links.ts';

/** One `<li>`, with the class names of the original. Any field may have any shape. */
export function renderStatus(status: Status, display: Display): string {
  const retweeted = isRecord(status.retweeted_status) ? (status.retweeted_status as Status) : undefined;
  const shown = retweeted ?? status;
  const level = escapeHtml(textOf(levelOf(status)));
  const avatar = safed(shown).val('user', 'profile_image_url');
  const user = link(nameOf(shown), safed(shown).val('busybird', 'user_permalink'));
  const time = link(display.time(shown.created_at), display.build('status_permalink_builder', status));
  const images = [display.build('attached_image_urls_builder', shown)].flat().filter(isSafeUrl);

  return `<li class="bb-status" data-bb-status-level="${level}">
  <span class="bb-status-id" hidden>${escapeHtml(textOf(status.id))}</span>
  <div class="bb-status-columns-container">
    <div class="bb-status-profile-image">${isSafeUrl(avatar) ? renderAvatar(avatar) : ''}</div>
    <div class="bb-status-main">
      <div class="bb-status-header">
        <div class="bb-status-attributes">${isAcked(status) ? '' : '<span class="bb-status-new-label">NEW</span> '}Lv. ${level}</div>
        <span class="bb-status-username">${user}</span>
        <span class="bb-status-created-at">${time}</span>
      </div>
      <div class="bb-status-text">${renderText(shown, display)}</div>${retweeted ? renderRetweeter(status) : ''}
    </div>
  </div>
  ${renderImages(images)}
</li>
`;
}

function nameOf(status: Status): string {
  return textOf(safed(status).val('user', 'screen_name'));
}

function renderAvatar(url: string): string {
  return `<img src="${escapeHtml(url)}" width="48" height="48" alt="">`;
}

function renderRetweeter(status: Status): string {
  const name = `<span class="bb-status-retweeted-by-username">${escapeHtml(nameOf(status))}</span>`;
  return `<div class="bb-status-retweeted-by">Retweeted by ${name}</div>`;
}

function renderText(status: Status, display: Display): string {
  return splitWithEntities(textOf(status.text), status.entities)
    .map((segment) => renderSegment(segment, status, display))
    .join('');
}

function renderSegment({ text, type, entity }: Segment, status: Status, display: Display): string {
  if (type === null) return linkify(text);
  const url = display.build(`${type}_entity_url_builder`, text, entity, status);
  if (!isSafeUrl(url)) return linkify(text);
  return link(textOf(display.build(`${type}_entity_text_builder`, text, entity, status) ?? text), url);
}

function renderImages(urls: string[]): string {
  if (urls.length === 0) return '<div class="bb-status-extension-container"></div>';
  const images = urls.map((url) => `<img src="${escapeHtml(url)}" alt="" loading="lazy">`);
  return `<div class="bb-status-extension-container bb-status-extension-toggler">
    <div class="bb-status-extension-pane">${images.join('')}</div>
    <div class="bb-status-extension-handle">
      <span class="bb-status-extension-expander">Show images</span>
      <span class="bb-status-extension-collapser">Hide images</span>
    </div>
  </div>`;
}
