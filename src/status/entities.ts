import { BadInputError, describe } from './errors.ts';
import { isRecord } from './json.ts';

/** A piece of a text. `start` and `end` count code points; `type` and `entity` are null for plain text. */
export interface Segment {
  text: string;
  start: number;
  end: number;
  type: string | null;
  entity: Record<string, unknown> | null;
}

type Span = Omit<Segment, 'text'>;

/**
 * Cuts a text at the `indices` of its entities. The segments always add up to the text: an entity that is malformed,
 * starts past the end or overlaps an earlier one is ignored.
 *
 * @example
 * splitWithEntities('see #birds', { hashtags: [{ indices: [4, 10] }] }).map((segment) => segment.text);
 * // ['see ', '#birds']
 */
export function splitWithEntities(text: string, entities?: unknown): Segment[] {
  if (typeof text !== 'string') throw new BadInputError(`text must be a string, not ${describe(text)}`);
  const characters = [...text];
  const cut = (span: Span): Segment => ({ text: characters.slice(span.start, span.end).join(''), ...span });
  const plain = (start: number, end: number): Segment => cut({ start, end, type: null, entity: null });
  if (!isRecord(entities)) return [plain(0, characters.length)];

  const segments: Segment[] = [];
  let position = 0;
  for (const span of spansOf(entities)) {
    if (span.start < position || span.start > characters.length) continue;
    if (span.start > position) segments.push(plain(position, span.start));
    segments.push(cut(span));
    position = span.end;
  }
  if (position < characters.length) segments.push(plain(position, characters.length));
  return segments;
}

function spansOf(entities: Record<string, unknown>): Span[] {
  return Object.entries(entities)
    .flatMap(([type, list]) => (Array.isArray(list) ? list.flatMap((entity) => spanOf(type, entity) ?? []) : []))
    .sort((a, b) => a.start - b.start || a.end - b.end);
}

function spanOf(type: string, entity: unknown): Span | undefined {
  if (!isRecord(entity) || !Array.isArray(entity.indices)) return undefined;
  const start = toIndex(entity.indices[0]);
  const end = toIndex(entity.indices[1]);
  return start <= end ? { start, end, type, entity } : undefined;
}

function toIndex(value: unknown): number {
  return (typeof value === 'number' || typeof value === 'string') && /^\d+$/.test(`${value}`) ? Number(value) : NaN;
}
