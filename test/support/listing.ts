import { escapeHtml } from 'busybird';

/** What a feed lists of one entry. `date` is in ISO form, and `content` is HTML. */
export interface Listed {
  guid?: string;
  link?: string;
  title?: string;
  date?: string;
  content?: string;
  enclosure?: string;
}

/** An RSS feed that lists these entries. */
export function listingOf(entries: Listed[], title = 'Test feed') {
  return `<?xml version="1.0"?><rss version="2.0"><channel><title>${title}</title>${entries.map(itemOf).join('')}</channel></rss>`;
}

function itemOf({ guid, link, title, date, content, enclosure }: Listed) {
  const element = (name, text, attributes = '') => (text ? `<${name}${attributes}>${escapeHtml(text)}</${name}>` : '');
  return [
    '<item>',
    element('guid', guid, ' isPermaLink="false"'),
    element('link', link),
    element('title', title),
    element('pubDate', date && new Date(date).toUTCString()),
    element('description', content),
    enclosure ? `<enclosure url="${escapeHtml(enclosure)}" type="audio/mpeg" length="1"/>` : '',
    '</item>',
  ].join('');
}
