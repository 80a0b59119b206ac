import { isUtf8 } from 'node:buffer';
import { isRecord, parseJson, stringifyJson } from '../../status/json.ts';
import { digest } from '../../system/digest.ts';
import type { Imported, ImportRecord } from './entry.ts';
import { ArrayCutter, type ArrayItem } from './json-array.ts';

const BYTE_ORDER_MARK = /^\xef\xbb\xbf/;

/**
 * Reads the output of `export jsonl`, or a JSON array of the same values. If `to` is given, every status goes to that
 * timeline, and a value may also be a bare status.
 */
export async function* jsonLinesIn(
  chunks: AsyncIterable<Buffer>,
  to: string | undefined,
): AsyncGenerator<ImportRecord> {
  const entry = (place: string, text: string): ImportRecord => ({
    place,
    read: () => readValue(Buffer.from(text, 'latin1'), to),
  });
  const itemEntry = ({ number, text }: ArrayItem): ImportRecord => entry(`item ${number}`, text);
  const array = new ArrayCutter();
  // Once the file is known to be JSON Lines, a line that starts with `[` is treated as one damaged line. Reading it as
  // the start of an array would swallow the lines after it.
  let hasLines = false;
  let number = 0;
  for await (const written of linesOf(asUtf8(chunks))) {
    const line = written.replace(BYTE_ORDER_MARK, '');
    number += 1;
    if (array.isOpen || (!hasLines && /^[ \t]*\[/.test(line))) {
      for (const item of array.cut(line)) yield itemEntry(item);
    } else if (/[^ \t]/.test(line)) {
      hasLines = true;
      yield entry(`line ${number}`, line);
    }
  }
  if (!array.isOpen) return;
  for (const item of array.flush()) yield itemEntry(item);
  yield { place: 'the rest', read: failUnclosed };
}

function failUnclosed(): never {
  throw new Error('the array is never closed, so the file is cut short or damaged');
}

function readValue(bytes: Buffer, to: string | undefined): Imported {
  if (!isUtf8(bytes)) throw new Error('it is not valid UTF-8');
  const value = parseJson(bytes.toString().trim());
  if (!isRecord(value)) throw new Error('it is no JSON object');
  const line: Record<string, unknown> = 'timeline' in value && isRecord(value.status) ? value : { status: value };
  const { timeline, status, trace, feed } = { ...line, timeline: to ?? line.timeline } as Imported;
  const arrivedAt = line.arrived_at == null ? undefined : Date.parse(String(line.arrived_at));
  if (arrivedAt !== undefined && !(arrivedAt >= 0 && arrivedAt < 2 ** 48))
    throw new Error('its arrived_at is no time such as 2024-03-04T10:00:00Z');
  if (typeof timeline !== 'string' || timeline === '') throw new Error('it names no timeline, so it needs --to');
  // A generated id is derived from the content, so that repeating the import does not create duplicates.
  const id = status.id ?? `busybird://${timeline}/${digest(stringifyJson(status))}`;
  return { timeline, status: { ...status, id }, trace: Array.isArray(trace) ? trace : undefined, arrivedAt, feed };
}

/**
 * Converts UTF-16 input, which PowerShell's `>` writes, to UTF-8. JSON starts with an ASCII character, so the first two
 * bytes reveal the encoding even without a byte-order mark.
 */
async function* asUtf8(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let convert: ((chunk: Buffer) => Buffer) | undefined;
  for await (const chunk of chunks) {
    if (!convert) {
      const [first, second] = chunk;
      const encoding = first === 0xff || second === 0 ? 'utf-16le' : (first === 0xfe || first === 0) && 'utf-16be';
      const decoder = encoding && new TextDecoder(encoding);
      convert = decoder ? (bytes) => Buffer.from(decoder.decode(bytes, { stream: true })) : (bytes) => bytes;
    }
    yield convert(chunk);
  }
}

/**
 * Yields each line as Latin-1, which preserves its bytes, so that invalid UTF-8 affects only the line that holds it.
 */
async function* linesOf(chunks: AsyncIterable<Buffer>): AsyncGenerator<string> {
  let rest = '';
  let afterReturn = false;
  for await (const chunk of chunks) {
    const text = chunk.toString('latin1');
    const [first, ...more] = text.slice(afterReturn && text.startsWith('\n') ? 1 : 0).split(/\r\n?|\n/);
    const lines = [rest + first, ...more];
    afterReturn = text.endsWith('\r');
    rest = lines.pop() ?? '';
    yield* lines;
  }
  yield rest;
}
