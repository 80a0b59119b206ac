import { once } from 'node:events';
import { parseDate } from '../status/date.ts';
import { type FeedNames, feedOf } from '../status/feed.ts';
import { isAcked, isStarred, levelOf, type Status } from '../status/status.ts';
import type { UnackedCounts } from '../storage/contract.ts';
import { printable, printableJson } from '../text/printable.ts';
import { truncate } from '../text/truncate.ts';
import { exit } from './exit.ts';

const UNITS = Object.entries({ d: 86_400, h: 3600, m: 60 });

// `busybird ls | head` closes the pipe early, and that is no error.
process.stdout.on('error', (error: NodeJS.ErrnoException) => exit(error.code === 'EPIPE' ? 0 : 1));
// A running router must not crash when the program that reads its log exits.
process.stderr.on('error', () => undefined);

/** Writes one line of a command's result to standard output, with terminal control characters removed. */
export function print(line: string): void {
  process.stdout.write(`${printable(line)}\n`);
}

export function printJson(value: unknown): void {
  process.stdout.write(`${printableJson(value)}\n`);
}

/** Writes `{"name":[…]}` an item at a time, so that the list may be longer than memory or a string could hold. */
export async function printJsonList(name: string, items: AsyncIterable<unknown>): Promise<void> {
  const opening = `{${printableJson(name)}:[`;
  let isFirst = true;
  for await (const item of items) {
    if (!process.stdout.write((isFirst ? opening : ',') + printableJson(item))) await once(process.stdout, 'drain');
    isFirst = false;
  }
  process.stdout.write(`${isFirst ? opening : ''}]}\n`);
}

/** Names a timeline in a report, so that a misspelt `--to` is noticed. */
export function describeDestination({ timeline, is_new }: { timeline: string; is_new: boolean }): string {
  return `${is_new ? 'the new ' : ''}timeline "${timeline}"`;
}

export function printTable(header: string[], rows: string[][]): void {
  const lines = [header, ...rows].map((cells) => cells.map(printable));
  const widths = header.map((_, column) =>
    lines.reduce((most, cells) => Math.max(most, cells[column]?.length ?? 0), 0),
  );
  for (const cells of lines)
    print(
      cells
        .map((cell, column) => cell.padEnd(widths[column] ?? 0))
        .join('  ')
        .trimEnd(),
    );
}

/** Prints a table with a row for each status, and a second row for its excerpt. An asterisk marks unacked statuses. */
export function printStatuses(
  entries: { status: Status; timeline?: string; excerpt?: string }[],
  names: FeedNames,
): void {
  const hasTimelines = entries.some(({ timeline }) => timeline !== undefined);
  const header = [...(hasTimelines ? ['TIMELINE'] : []), 'NEW', 'LEVEL', 'WHEN', 'FEED', 'TEXT'];
  const rowsOf = ({ status, timeline, excerpt }: (typeof entries)[number]): string[][] => [
    [
      ...(timeline === undefined ? [] : [timeline]),
      isAcked(status) ? '' : '*',
      `${levelOf(status)}`,
      relativeTime(parseDate(status.created_at)?.time ?? null, ''),
      feedTitleOf(status, names),
      `${isStarred(status) ? '★ ' : ''}${titleOf(status)}  ${linkOf(status)}`,
    ],
    ...(excerpt ? [[...header.slice(1).fill(''), `  ${excerpt}`]] : []),
  ];
  printTable(header, entries.flatMap(rowsOf));
}

export function feedTitleOf(status: Status, names: FeedNames): string {
  return truncate(printable(feedOf(status, names).title), 24);
}

export function printError(text: string): void {
  process.stderr.write(`${text.split('\n').map(printable).join('\n')}\n`);
}

export function count(number: number, noun: string, plural = `${noun}s`): string {
  return `${number} ${number === 1 ? noun : plural}`;
}

/** Returns a short one-line label for a status: its text, or else its id. */
export function titleOf({ text, id }: Status): string {
  return truncate(printable(typeof text === 'string' && text !== '' ? text : `(${id})`), 200);
}

export function linkOf({ busybird }: Status): string {
  return typeof busybird?.status_permalink === 'string' ? busybird.status_permalink : '';
}

/** Formats unacked counts by level, such as `Lv.2: 1  Lv.0: 14`. */
export function describeLevels({ total: _, ...levels }: UnackedCounts): string {
  return Object.entries(levels)
    .sort(([a], [b]) => Number(b) - Number(a))
    .map(([level, number]) => `Lv.${level}: ${number}`)
    .join('  ');
}

/** Quotes a text so that it can be typed into a shell as one argument. */
export function shellWord(text: string): string {
  return /^[\w%./:@][\w%./:@-]*$/.test(text)
    ? text
    : `${text.startsWith('-') ? '-- ' : ''}'${text.replaceAll("'", "'\\''")}'`;
}

/** Formats a time relative to now, such as `5m ago` or `in 2h`. Returns `otherwise` for null. */
export function relativeTime(time: string | number | null, otherwise: string): string {
  if (time === null) return otherwise;
  const seconds = (new Date(time).getTime() - Date.now()) / 1000;
  const [unit, size] = UNITS.find(([, length]) => Math.abs(seconds) >= 2 * length) ?? ['s', 1];
  const span = `${Math.round(Math.abs(seconds) / size)}${unit}`;
  return seconds > 0 ? `in ${span}` : `${span} ago`;
}

export async function flush(): Promise<void> {
  await Promise.all(
    [process.stdout, process.stderr].map((stream) => new Promise((resolve) => stream.write('', resolve))),
  );
}
