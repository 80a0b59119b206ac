import { decodeText, escapeHtml, htmlToText, parseDate, printable, type Status, Thread, truncate } from 'busybird';
import type { Email } from 'postal-mime';
import type { MailContent } from './content.ts';
import type { Download } from './download.ts';
import { archiveLink } from './web-link.ts';

const LONGEST_SUBJECT = 1000;
const LONGEST_NAME = 200;
const FILES_SHOWN = 20;
/** How many levels of nested forwarded mail are opened. */
const FORWARDS_OPENED = 3;
/**
 * A mail with at most this many characters of text, such as a signature, is taken to be a cover note for an attached
 * mail.
 */
const LONGEST_COVER = 200;
/** A sender's clock may be this far ahead. */
const SKEW = 3_600_000;

export interface Mail {
  status: Status;
  feed: { key: string; title: string };
}

export const thread = new Thread(import.meta.url, readMail);

/**
 * Parses a mail into a status. With `headLength`, only that many bytes of the headers are read, and the body is
 * ignored.
 */
export async function* readMail(download: Download, now: number, headLength?: number): AsyncGenerator<Mail> {
  const [{ decodeWords }, { MailDecoder }] = await Promise.all([import('postal-mime'), import('./decoder.ts')]);
  // postal-mime takes its decoder from this thread's globals.
  Object.assign(globalThis, { TextDecoder: MailDecoder });
  const email = await parse(download.source, headLength);
  const header = (name: string): string => decodeWords(email.headers.find(({ key }) => key === name)?.value ?? '');
  const subject = lineOf(email.subject, LONGEST_SUBJECT);
  const sender = senderOf(email);
  const feed = listOf(header, sender.name) ?? { key: sender.address ?? sender.name, title: sender.name };
  const { html, link } = await withForwarded(email, subject, FORWARDS_OPENED);
  const remarks = [filesIn(email), download.remark].flatMap((remark) =>
    remark ? `<p><i>${escapeHtml(remark)}</i></p>` : [],
  );
  const isSane = (parseDate(email.date)?.time ?? Infinity) < now + SKEW;
  const status: Status = {
    created_at: isSane ? email.date : download.receivedAt,
    text: subject || '(no subject)',
    author: sender.name,
    user: { screen_name: feed.title, email: sender.address },
    content_html: html + remarks.join(''),
    busybird: { status_permalink: link ?? archiveLink(header) },
  };
  yield { status, feed };
}

async function parse(source: Uint8Array, headLength?: number): Promise<Email> {
  const { default: PostalMime } = await import('postal-mime');
  const { head, body } = split(source);
  return PostalMime.parse(headLength ? head.subarray(0, headLength) : Buffer.concat([head, body]), {
    attachmentEncoding: 'base64',
  });
}

/** The content of a mail, followed by that of the mail which it forwards as an attachment. */
async function withForwarded(email: Email, subject: string, depth: number): Promise<MailContent> {
  const { contentOf } = await import('./content.ts');
  const own = contentOf(email, subject);
  const { content } =
    email.attachments.find(
      ({ mimeType, filename }) => mimeType === 'message/rfc822' || /\.eml$/i.test(filename ?? ''),
    ) ?? {};
  if (depth === 0 || typeof content !== 'string' || htmlToText(own.html).length > LONGEST_COVER) return own;
  // If the attached mail cannot be parsed, it is still listed by name, like any other attachment.
  const attached = await parse(Buffer.from(content, 'base64')).catch(() => undefined);
  if (!attached) return own;
  const { html, link } = await withForwarded(attached, subject, depth - 1);
  return { html: own.html + html, link: own.link ?? link };
}

/**
 * Splits a mail into headers and body, and converts the headers to UTF-8. Headers should be ASCII, but if they are not,
 * they are most likely in the charset of the body.
 */
function split(source: Uint8Array): { head: Buffer; body: Buffer } {
  const bytes = Buffer.from(source.buffer, source.byteOffset, source.byteLength);
  const text = bytes.toString('latin1');
  const end = text.search(/\n\r?\n|$/);
  const [charset = ''] = /(?<=;\s{0,20})charset="?[\w-]+"?/i.exec(text) ?? [];
  return { head: Buffer.from(decodeText(bytes.subarray(0, end), `text/plain; ${charset}`)), body: bytes.subarray(end) };
}

function senderOf({ from, sender }: Email): { name: string; address: string | undefined } {
  const given = from ?? sender;
  const address = lineOf((given?.group?.[0] ?? given)?.address, LONGEST_NAME).toLowerCase() || undefined;
  return { name: lineOf(given?.name, LONGEST_NAME) || (address ?? 'Unknown sender'), address };
}

/**
 * Returns the feed of a mail that has a List-Id. A newsletter's List-Id is often a string of digits, so its feed is
 * titled after the sender. Only a discussion list, which has an address in List-Post, is titled after the list.
 */
function listOf(header: (name: string) => string, senderName: string): Mail['feed'] | undefined {
  const [, name, id] = /^"?(.*?)"?\s*<([^<>]+)>\s*$/.exec(lineOf(header('list-id'), 2 * LONGEST_NAME)) ?? [];
  const key = (id ?? lineOf(header('list-id'), LONGEST_NAME)).toLowerCase();
  if (!key) return undefined;
  return { key, title: /<mailto:/i.test(header('list-post')) ? name || key : senderName };
}

function filesIn({ attachments }: Email): string | undefined {
  const names = attachments.flatMap(({ filename, related }) =>
    filename && !related ? lineOf(filename, LONGEST_NAME) : [],
  );
  return names.length > 0 ? `Attached, in the mailbox: ${names.slice(0, FILES_SHOWN).join(', ')}` : undefined;
}

function lineOf(text = '', longest: number): string {
  return truncate(
    printable(text.toWellFormed().replace(/[\v\f]/g, ' '))
      .replace(/ +/g, ' ')
      .trim(),
    longest,
  );
}
