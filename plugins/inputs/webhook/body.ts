import { isUtf8 } from 'node:buffer';
import { decodeText, isRecord, messageOf, parseBoundedJson } from 'busybird';
import type { WebhookBody } from './senders/message.ts';

/** `curl -d` labels every body as a form, so a body is parsed as a form only if it also looks like one. */
const STARTS_AS_FORM = /^[^\s=&]+=/;
/** The form fields that carry JSON: `payload` for Slack and Gitea, and `data` for Uptime Kuma. */
const JSON_FIELDS = ['payload', 'data'];
const COMPRESSION = /gzip|deflate|br|zstd|compress/i;

/** Some senders name a compression that they did not apply, so the bytes have to agree with the header. */
export function isCompressed(bytes: Buffer, encoding: string | undefined = ''): boolean {
  return COMPRESSION.test(encoding) && !isUtf8(bytes);
}

/**
 * Parses a body as JSON, a form or text. A body that does not match its content type is kept as text. An empty body
 * gives undefined.
 */
export async function readBody(
  bytes: Buffer,
  type: string | undefined = '',
  report: (fault: string) => void,
): Promise<WebhookBody | undefined> {
  const text = decodeText(bytes, type);
  const trimmed = text.trim();
  if (trimmed === '') return undefined;
  try {
    return { text, value: /json/i.test(type) ? parseBoundedJson(trimmed) : await valueIn(bytes, trimmed, type) };
  } catch (error) {
    // The message of a SyntaxError quotes the body, which does not belong in the log.
    report(`a body is kept as text: ${error instanceof SyntaxError ? 'it is not valid JSON' : messageOf(error)}`);
    return { text, value: trimmed };
  }
}

async function valueIn(bytes: Buffer, text: string, type: string): Promise<unknown> {
  if (/^multipart\/form-data/i.test(type)) {
    const form = await new Response(new Uint8Array(bytes), { headers: { 'content-type': type } }).formData();
    return valueOfForm(Array.from(form, ([name, value]) => [name, typeof value === 'string' ? value : value.name]));
  }
  const isForm = /x-www-form-urlencoded/i.test(type) && STARTS_AS_FORM.test(text);
  return structureIn(text) ?? (isForm ? valueOfForm([...new URLSearchParams(text)]) : text);
}

/**
 * Returns the JSON that a form carries, or else its fields as an object. A field that occurs more than once becomes a
 * list.
 */
function valueOfForm(fields: [name: string, value: string][]): unknown {
  const [[firstName, firstValue] = ['', '']] = fields;
  const carried = fields.length === 1 && JSON_FIELDS.includes(firstName) ? structureIn(firstValue) : undefined;
  if (carried) return carried;
  const lists = new Map<string, string[]>();
  for (const [name, value] of fields) {
    if (!lists.has(name)) lists.set(name, []);
    lists.get(name)?.push(value);
  }
  return Object.fromEntries(Array.from(lists, ([name, values]) => [name, values.length > 1 ? values : values[0]]));
}

function structureIn(text: string): object | undefined {
  try {
    const value = parseBoundedJson(text);
    return isRecord(value) || Array.isArray(value) ? value : undefined;
  } catch {
    return undefined;
  }
}
