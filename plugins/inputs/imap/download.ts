import type { MessageStructureObject } from 'imapflow';
import type { Folder } from './folder.ts';

const HEAD_END = '\r\n\r\n';
const CONTENT_HEADERS = /^content-.*(?:\r?\n[ \t].*)*\r?\n?/gim;

/** A mail as it is handed to the parser. */
export interface Download {
  source: Uint8Array;
  /**
   * `size` is the size of the whole mail, even if `source` is only a part. `receivedAt` is when the server received it.
   */
  size: number;
  receivedAt: string | undefined;
  /** A note for the user that says what is missing from the mail. */
  remark?: string;
}

/** Downloads a mail, or only its text if it is over `maxSize`. Resolves with undefined if the mail has been deleted. */
export async function download(folder: Folder, uid: number, maxSize: number): Promise<Download | undefined> {
  const found = await folder.fetch(uid, { size: true, internalDate: true });
  if (!found) return undefined;
  const { size = 0, internalDate } = found;
  const receivedAt = internalDate instanceof Date ? internalDate.toJSON() : undefined;
  const isHuge = size > maxSize;
  const source = (isHuge && (await textOnly(folder, uid, maxSize))) || (await downloadFirstBytes(folder, uid, maxSize));
  const remark = `This mail has ${(size / 1e6).toFixed(1)} MB, more than max_size. The whole of it is in the mailbox.`;
  return source && { source, size, receivedAt, remark: isHuge ? remark : undefined };
}

async function downloadFirstBytes(folder: Folder, uid: number, maxLength: number): Promise<Buffer | undefined> {
  // Some servers only estimate a mail's size, so the limit is applied to every download.
  const found = await folder.fetch(uid, { source: { maxLength } });
  if (found && !found.source) throw new Error('the server did not send it');
  return found?.source;
}

/** Downloads only the mail's text part, wherever it is among the attachments, and builds a single-part mail from it. */
async function textOnly(folder: Folder, uid: number, maxLength: number): Promise<Buffer | undefined> {
  const { bodyStructure } = (await folder.fetch(uid, { bodyStructure: true })) ?? {};
  const parts = (bodyStructure?.childNodes ?? []).flatMap(shownParts);
  const { part } =
    parts.find(({ type }) => type === 'text/html') ?? parts.find(({ type }) => type === 'text/plain') ?? {};
  if (!part) return undefined;
  const query = { headers: true, bodyParts: [`${part}.mime`, { key: part, maxLength }] };
  const { headers, bodyParts } = (await folder.fetch(uid, query)) ?? {};
  const [partHeaders, body] = [bodyParts?.get(`${part}.mime`), bodyParts?.get(part)];
  if (!headers || !partHeaders || !body) return undefined;
  const lines = [headers.toString('latin1').replace(CONTENT_HEADERS, ''), partHeaders.toString('latin1')];
  const head = lines
    .map((text) => text.replace(/[\r\n]+$/, ''))
    .filter(Boolean)
    .join('\r\n');
  return Buffer.concat([Buffer.from(head + HEAD_END, 'latin1'), body]);
}

function shownParts(node: MessageStructureObject): MessageStructureObject[] {
  if (node.disposition === 'attachment') return [];
  return node.type.startsWith('multipart/') ? (node.childNodes ?? []).flatMap(shownParts) : [node];
}
