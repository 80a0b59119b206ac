/**
 * Where windows and held statuses are in the store. No deadline is stored: two indexes sort each rule's windows by when
 * they were opened and last joined, so the next to close is at the head of one, whatever times the rule has by now.
 */
import type { RuleProgress } from '../../flow/status-tracker.ts';
import type { TraceStep } from '../../flow/trace.ts';
import type { StoredStatus } from '../../status/status.ts';
import { undo } from '../../status/versions.ts';
import type { Origin, StateEntry, StatusStorage } from '../../storage/contract.ts';
import { statePages } from '../../storage/state.ts';
import { digest } from '../../system/digest.ts';
import { nameKeys } from '../../timeline/named.ts';

export const ROUTES = 'hold/rule/';
export const STATUSES = 'hold/status/';
export const NAMES = 'hold/name/';

/** What is needed to release a rule's statuses, even after the rule has left the config. */
export interface ReleaseRoute {
  rule: string;
  name: string;
  /** The timeline or input that has the rule: `timeline ID` or `input ID`. */
  owner: string;
  /** The ids of the rules that its statuses have been through, in order. */
  passed: string[];
  /** The ids of the timelines that they are on their way to. */
  timelines: string[];
}

export interface Window {
  id: string;
  /** A digest of the value of `by`. A window that nothing can join has none. */
  group?: string;
  openedAt: number;
  joinedAt: number;
  /** Unique to the last join, so that no release takes out the index entry of a join that it has not seen. */
  lastJoin: string;
  /** How many statuses it has, and how many characters those take. */
  count: number;
  size: number;
  /** Set if the window closes early, because it is full or the user has released it. */
  isCutShort?: boolean;
}

export interface Held {
  status: StoredStatus;
  steps: readonly TraceStep[];
  origin: Origin;
  progress: RuleProgress;
  heldAt: number;
}

/** A held status with its key, which is its rule, its window and its place there. */
export type FiledHeld = Held & { key: string };

export type Index = 'opened' | 'joined';

export function windowKey(rule: string, window: string): string {
  return `hold/window/${rule}/${window}`;
}

/** The key that holds the id of a group's open window. */
export function openKey(rule: string, group: string): string {
  return `hold/open/${rule}/${group}`;
}

/** The key that holds the key of the held status with this id. */
export function idKey(owner: string, id: string): string {
  return `hold/id/${digest(owner)}/${digest(id)}`;
}

export function indexPrefix(index: Index, rule: string): string {
  return `hold/${index}/${rule}/`;
}

/** In an index, this stands for the time of a window that was cut short. It sorts before every time. */
const AT_ONCE = '-';

export function timeKey(time: number): string {
  return String(Math.max(Math.floor(time), 0)).padStart(16, '0');
}

/** The time is undefined for a window that was cut short. */
export function readIndexKey(key: string): { time: number | undefined; window: string } {
  const [, , , time, window = ''] = key.split('/');
  return { time: time === AT_ONCE ? undefined : Number(time), window };
}

export function readStatusKey(key: string): { rule: string; window: string } {
  const [rule = '', window = ''] = key.split('/');
  return { rule, window };
}

export function windowEntries(rule: string, window: Window): StateEntry[] {
  const { id, openedAt, joinedAt, lastJoin, isCutShort } = window;
  const indexed = (index: Index, time: string, tail: string): StateEntry => ({
    key: `${indexPrefix(index, rule)}${time}/${tail}`,
    value: 1,
  });
  return [
    { key: windowKey(rule, id), value: window },
    indexed('opened', timeKey(openedAt), id),
    indexed('joined', isCutShort ? AT_ONCE : timeKey(joinedAt), `${id}/${lastJoin}`),
  ];
}

export function heldEntries(owner: string, { key, ...held }: FiledHeld): StateEntry[] {
  const names = nameKeys(NAMES, [held.status, undo(held.status, held.steps)], key);
  return [
    { key: STATUSES + key, value: held },
    { key: idKey(owner, held.status.id), value: key },
    ...names.map((name) => ({ key: name, value: 1 })),
  ];
}

export function removalOf(entries: StateEntry[]): StateEntry[] {
  return entries.map(({ key }) => ({ key, value: undefined }));
}

/** The held statuses whose keys start with `prefix`: by rule, by window, and then in the order in which they came. */
export async function* heldIn(storage: StatusStorage, prefix = '', after?: string): AsyncGenerator<FiledHeld> {
  for await (const page of statePages(storage, { prefix: STATUSES + prefix, after: after && STATUSES + after })) {
    for (const { key, value } of page) yield { ...(value as Held), key: key.slice(STATUSES.length) };
  }
}

export async function readRoutes(storage: StatusStorage): Promise<ReleaseRoute[]> {
  return (await storage.listState({ prefix: ROUTES, count: Infinity })).map(({ value }) => value as ReleaseRoute);
}

/** Rewrites each held status with the result of `change`, which must keep its id and links. */
export async function rewriteHeld(storage: StatusStorage, change: (held: Held) => Held): Promise<void> {
  for await (const page of statePages(storage, { prefix: STATUSES })) {
    await storage.putState({ entries: page.map(({ key, value }) => ({ key, value: change(value as Held) })) });
  }
}
