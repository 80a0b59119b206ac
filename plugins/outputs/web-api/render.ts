import { type Display, escapeHtml, isAcked, levelOf, type StoredStatus } from 'busybird';

/** Renders a status as an `<li>`, with the class names that the original BusyBird uses. */
export function renderStatus(status: StoredStatus, display: Display): string {
  const { textHtml, userHtml, timeHtml, avatar, images, retweetedBy } = display;
  const level = escapeHtml(`${levelOf(status)}`);
  return `<li class="bb-status" data-bb-status-level="${level}">
  <span class="bb-status-id" hidden>${escapeHtml(status.id)}</span>
  <div class="bb-status-columns-container">
    <div class="bb-status-profile-image">${avatar ? renderAvatar(avatar) : ''}</div>
    <div class="bb-status-main">
      <div class="bb-status-header">
        <div class="bb-status-attributes">${isAcked(status) ? '' : '<span class="bb-status-new-label">NEW</span> '}Lv. ${level}</div>
        <span class="bb-status-username">${userHtml}</span>
        <span class="bb-status-created-at">${timeHtml}</span>
      </div>
      <div class="bb-status-text">${textHtml}</div>${retweetedBy === undefined ? '' : renderRetweeter(retweetedBy)}
    </div>
  </div>
  ${renderImages(images)}
</li>
`;
}

function renderAvatar(url: string): string {
  return `<img src="${escapeHtml(url)}" width="48" height="48" alt="">`;
}

function renderRetweeter(user: string): string {
  const name = `<span class="bb-status-retweeted-by-username">${escapeHtml(user)}</span>`;
  return `<div class="bb-status-retweeted-by">Retweeted by ${name}</div>`;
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
