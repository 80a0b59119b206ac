import { isUtf8 } from 'node:buffer';
import { isRecord, parseJson, stringifyJson } from '../../status/json.ts';
import { digest } from '../../system/digest.ts';
import type { Imported, ImportRecord } from './entry.ts';
import { ArrayCutter, type ArrayItem } from './json-array.ts';

const BYTE_ORDER_MARK = /^\xef\xbb\xbf/;

/**
 * Reads what `export jsonl` writes, or a JSON array of the same values. With `to`, all goes to that timeline, and a
 * value may be a bare status too.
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
  // Among lines of JSON, one that starts with a bracket is damaged, and must not swallow those after it.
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
  // A made-up id has to be the same when the import is run again.
  const id = status.id ?? `busybird://${timeline}/${digest(stringifyJson(status))}`;
  return { timeline, status: { ...status, id }, trace: Array.isArray(trace) ? trace : undefined, arrivedAt, feed };
}

/** PowerShell's `>` writes UTF-16. JSON starts with ASCII, so the first two bytes tell even without a byte-order mark. */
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

/** Each line as Latin-1, so that bad bytes spoil only their own line. */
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
