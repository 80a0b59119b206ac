import type { Main } from 'busybird';
import {
  articleOf,
  escapeHtml,
  foldStories,
  groupByFeed,
  resolveLink,
  type Status,
  sanitizeHtml,
  truncate,
  variablesOf,
} from 'busybird';

/** In a digest, each status gets only the start of its content. */
const EXCERPT_LENGTH = 300;
const FILE_LABELS = new Map([
  ['audio', 'Listen'],
  ['video', 'Watch'],
]);
/** Many mail readers drop style sheets, so styles are inline. They set no text colour, which suits dark themes too. */
const STYLES = {
  page: 'max-width:40em;font-family:sans-serif;line-height:1.4;overflow-wrap:anywhere',
  feed: 'margin:1.4em 0 0;padding-bottom:.2em;font-size:1.2em;border-bottom:1px solid #999',
  title: 'margin:1em 0 0;font-size:1em',
  line: 'margin:.25em 0 0',
};

export type EmailBody = Record<'text' | 'html', string>;

/** Renders the mail for a single status, with all of its content. */
export function singleBody(status: Status): EmailBody {
  const { title, link, heading, author, content, files } = partsOf(status);
  const from = [status.user?.screen_name, author].filter(Boolean).join(' · ');
  const body = sanitizeHtml(status.content_html);
  const top = `<h3 dir="auto">${heading}</h3><p dir="auto"><small>${escapeHtml(from)}</small></p>`;
  return {
    text: lines(title, link, from, files.text, content && `\n${content}`),
    html: `${top}${files.html && `<p>${files.html}</p>`}${body && `<div dir="auto">${body}</div>`}`,
  };
}

/** Renders a digest: an excerpt of each status, grouped under the title of its feed. */
export function digestBody(statuses: Status[], main: Main, omitted?: number): EmailBody {
  const remarks = new Map(foldStories(statuses).map(({ status, also }) => [status, also]));
  const groups = groupByFeed([...remarks.keys()], main, omitted);
  const blocks = groups.flatMap(({ title, statuses }): EmailBody[] => {
    // Without a heading, statuses that have no feed would seem to belong to the feed above them.
    const name = oneLine(title) || (groups.length > 1 ? 'Other' : '');
    const heading = { text: `== ${name} ==`, html: `<h2 dir="auto" style="${STYLES.feed}">${escapeHtml(name)}</h2>` };
    return [...(name ? [heading] : []), ...statuses.map((status) => excerptOf(status, remarks.get(status)))];
  });
  return {
    text: blocks.map(({ text }) => text).join('\n\n'),
    html: `<div style="${STYLES.page}">\n${blocks.map(({ html }) => html).join('\n')}\n</div>`,
  };
}

function excerptOf(status: Status, also: string | undefined): EmailBody {
  const { title, link, heading, author, content, files } = partsOf(status);
  const excerpt = truncate(oneLine(content), EXCERPT_LENGTH);
  const byline = [author, also].filter(Boolean).join(' · ');
  const paragraphs = [byline && `<small>${escapeHtml(byline)}</small>`, escapeHtml(excerpt), files.html]
    .filter(Boolean)
    .map((markup) => `<p dir="auto" style="${STYLES.line}">${markup}</p>`);
  return {
    text: lines(title, link, byline, excerpt, files.text),
    html: `<h3 dir="auto" style="${STYLES.title}">${heading}</h3>${paragraphs.join('')}`,
  };
}

function partsOf(status: Status) {
  const { text: title, link: permalink, author, content } = variablesOf(status);
  // `articleOf` gets only the enclosures, so that it does not sanitise the content. Images are not listed, because many
  // blogs enclose their cover picture.
  const enclosures = articleOf({ enclosures: status.enclosures }).files;
  const files = enclosures
    .filter(({ type }) => !/^image\//i.test(type))
    .map(({ url, type }) => ({ url, label: FILE_LABELS.get(type.slice(0, 5).toLowerCase()) ?? 'Download' }));
  const link = resolveLink(permalink) ?? (files[0] ?? enclosures[0])?.url;
  return {
    title,
    link,
    heading: link ? anchor(link, title || link) : escapeHtml(title),
    author,
    content,
    files: {
      text: lines(...files.filter(({ url }) => url !== link).map(({ url, label }) => `${label}: ${url}`)),
      html: files.map(({ url, label }) => anchor(url, label)).join(' · '),
    },
  };
}

function anchor(url: string, label: string): string {
  return `<a href="${escapeHtml(url)}">${escapeHtml(label)}</a>`;
}

function lines(...texts: (string | undefined)[]): string {
  return texts.filter(Boolean).join('\n');
}

function oneLine(text: string): string {
  return text.replace(/\s+/g, ' ').trim();
}
