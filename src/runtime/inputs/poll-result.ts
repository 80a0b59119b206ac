import { type FeedDocument, type ReadOptions, readDocument } from '../../feed/document.ts';
import { factsOf, type ListedEntry } from '../../feed/facts.ts';
import type { Listing, PollResult } from '../../plugin/contract.ts';
import { parseDate, unlessBlank } from '../../status/date.ts';
import { describe, messageOf } from '../../status/errors.ts';
import { normalizeStatus } from '../../status/normalize.ts';
import type { Status } from '../../status/status.ts';
import { TimeSlice } from '../../system/time-slice.ts';
import { truncate } from '../../text/truncate.ts';
import type { Decision } from '../entries/judge.ts';
import { leaveOutMalformed } from '../entries/malformed.ts';

const LONGEST_NAME = 500;

/** What a poll gave, once read and checked. */
export interface CheckedListing {
  /** An entry whose bytes are unchanged is given as just the digest of those bytes. */
  entries: (ListedEntry | string)[];
  /** Why each malformed entry was refused. */
  faults: string[];
  /** The records that keep the malformed entries. */
  malformed: Decision[];
  ttl: number | undefined;
  title: string | undefined;
  site: string | undefined;
  partial: boolean;
  unfinished: boolean;
}

/** Reads what a plugin's poll gave: a document, or statuses. */
export async function readListing(
  result: NonNullable<PollResult>,
  options: ReadOptions,
  slice: TimeSlice,
): Promise<CheckedListing> {
  const given = Array.isArray(result) ? { statuses: result } : result;
  if (isDocument(given)) {
    const { entries, ...head } = await readDocument(given, options);
    return { entries, faults: [], malformed: [], ...headOf(head) };
  }
  if (!Array.isArray(given.statuses)) throw new Error(`poll must give a list of statuses, not ${describe(result)}`);
  const { statuses, ...refused } = await checkStatuses(given.statuses, slice);
  const entries: ListedEntry[] = [];
  for (const status of statuses) {
    // A single status may be long enough to use up the time.
    if (slice.isUp) await slice.next();
    entries.push({ status, facts: factsOf(status) });
  }
  return { entries, ...refused, ...headOf(given) };
}

/** One malformed status does not spoil the rest. */
export async function checkStatuses(
  given: Status[],
  slice = new TimeSlice(),
): Promise<{ statuses: Status[] } & Pick<CheckedListing, 'faults' | 'malformed'>> {
  const faults: string[] = [];
  const malformed: Decision[] = [];
  const statuses: Status[] = [];
  await slice.each(given, (status, index) => {
    try {
      statuses.push(withoutBlankDate(normalizeStatus(status)));
    } catch (error) {
      const text = typeof status?.text === 'string' ? ` (${describe(status.text)})` : '';
      faults.push(`status ${index + 1}${text}: ${messageOf(error)}`);
      malformed.push(leaveOutMalformed(status, messageOf(error)));
    }
  });
  return { statuses, faults, malformed };
}

function isDocument(given: Listing | FeedDocument): given is FeedDocument {
  return !Reflect.has(Object(given), 'statuses') && (given as FeedDocument).document instanceof Uint8Array;
}

function headOf(given: Omit<Listing, 'statuses'>): Omit<CheckedListing, 'entries' | 'faults' | 'malformed'> {
  return {
    ttl: Number.isFinite(given.ttl) ? given.ttl : undefined,
    title: lineOf(given.title),
    site: lineOf(given.siteUrl),
    partial: given.partial === true,
    unfinished: given.unfinished === true,
  };
}

function withoutBlankDate(status: Status): Status {
  // In any time zone, the Unix epoch falls in 1969 or 1970.
  if (!/19(?:69|70)$/.test(status.created_at ?? '')) return status;
  const date = parseDate(status.created_at);
  return date && !unlessBlank(date) ? { ...status, created_at: undefined } : status;
}

export function lineOf(value: unknown): string | undefined {
  return typeof value === 'string' && value !== '' ? truncate(value, LONGEST_NAME) : undefined;
}
