/** Finds the windows whose time has come, and closes them so that nothing joins them any more. */
import { Scheduler, Ticket } from '../../flow/scheduler.ts';
import type { StateEntry, StatusStorage } from '../../storage/contract.ts';
import { statePages } from '../../storage/state.ts';
import {
  type Index,
  indexPrefix,
  openKey,
  readIndexKey,
  removalOf,
  timeKey,
  type Window,
  windowEntries,
  windowKey,
} from './layout.ts';
import type { WindowRule } from './rules.ts';

const INDEXES: Index[] = ['opened', 'joined'];
const PAGE = 200;
/** A window that was joined this far in the future shows that the clock has been set back. */
const CLOCK_TOLERANCE = 1000;

type Deadlines = WindowRule['deadlineOf'];

/** An entry of an index whose time is up. */
export interface Due {
  indexKey: string;
  window: string;
}

/** When the next window of a rule closes. */
export async function nextDeadline(storage: StatusStorage, rule: string, deadlineOf: Deadlines): Promise<number> {
  let next = Infinity;
  for (const index of INDEXES) {
    const [head] = await storage.listState({ prefix: indexPrefix(index, rule), count: 1 });
    if (head) next = Math.min(next, deadlineAt(index, head.key, deadlineOf));
  }
  return next;
}

/** The windows that are due, a page at a time, the earliest deadline first. Those that are gone meanwhile are left out. */
export async function* dueWindows(
  storage: StatusStorage,
  rule: string,
  deadlineOf: Deadlines,
  now: number,
): AsyncGenerator<Due[]> {
  const after: Partial<Record<Index, string>> = {};
  for (;;) {
    const due: { index: Index; key: string; deadline: number }[] = [];
    for (const index of INDEXES) {
      for (const { key } of await storage.listState({
        prefix: indexPrefix(index, rule),
        after: after[index],
        count: PAGE,
      })) {
        const deadline = deadlineAt(index, key, deadlineOf);
        if (deadline > now) break;
        due.push({ index, key, deadline });
      }
    }
    const page = due.sort((a, b) => a.deadline - b.deadline).slice(0, PAGE);
    if (page.length === 0) return;
    for (const { index, key } of page) after[index] = key;
    yield page.map(({ key }) => ({ indexKey: key, window: readIndexKey(key).window }));
  }
}

/** Closes the due windows under their locks. Resolves with the windows that are still due, each listed once. */
export async function close(
  storage: StatusStorage,
  rule: string,
  due: Due[],
  isDue: (window: Window) => boolean,
): Promise<Due[]> {
  const open = new Set<string>();
  await changeWindows(
    storage,
    rule,
    due.map(({ window }) => window),
    async (window) => {
      if (!isDue(window)) {
        open.add(window.id);
        // Two processes that join one window at once can leave an entry of the index behind.
        const current = windowEntries(rule, window).map(({ key }) => key);
        const stale = due.filter(({ window: id, indexKey }) => id === window.id && !current.includes(indexKey));
        return stale.map(({ indexKey }) => ({ key: indexKey, value: undefined }));
      }
      const pointer = window.group && openKey(rule, window.group);
      return pointer && (await storage.getState({ key: pointer })) === window.id
        ? [{ key: pointer, value: undefined }]
        : [];
    },
  );
  return due.filter(({ window }) => !open.has(window) && open.add(window));
}

/** Makes these windows due now. */
export function cutShort(storage: StatusStorage, rule: string, ids: string[]): Promise<void> {
  return changeWindows(storage, rule, ids, (window) => replacing(rule, window, { isCutShort: true }));
}

/** After the clock has been set back, windows begin again from now. Otherwise they would wait for it to catch up. */
export async function restartFutureWindows(storage: StatusStorage, rule: string, now: number): Promise<void> {
  const prefix = indexPrefix('joined', rule);
  const after = prefix + timeKey(now + CLOCK_TOLERANCE);
  for await (const page of statePages(storage, { prefix, after })) {
    await changeWindows(
      storage,
      rule,
      page.map(({ key }) => readIndexKey(key).window),
      (window) => replacing(rule, window, { openedAt: Math.min(window.openedAt, now), joinedAt: now }),
    );
  }
}

function replacing(rule: string, window: Window, changes: Partial<Window>): StateEntry[] {
  return [...removalOf(windowEntries(rule, window)), ...windowEntries(rule, { ...window, ...changes })];
}

/** Commits what `change` gives for each window, while no batch can join it. */
async function changeWindows(
  storage: StatusStorage,
  rule: string,
  ids: string[],
  change: (window: Window) => StateEntry[] | Promise<StateEntry[]>,
): Promise<void> {
  const read = async (): Promise<Window[]> => {
    const all = await Promise.all([...new Set(ids)].map((id) => storage.getState({ key: windowKey(rule, id) })));
    return all.filter((window) => window !== undefined) as Window[];
  };
  const ticket = new Ticket();
  try {
    const keys = (await read()).flatMap(({ id, group }) => [
      windowKey(rule, id),
      ...(group ? [openKey(rule, group)] : []),
    ]);
    await ticket.lockKeys(Scheduler.of(storage), keys);
    const entries = (await Promise.all((await read()).map(change))).flat();
    if (entries.length > 0) await storage.putState({ entries });
  } finally {
    ticket.finish();
  }
}

/** A window is opened no later than it is last joined, so neither index gives a deadline that is too early. */
function deadlineAt(index: Index, key: string, deadlineOf: Deadlines): number {
  const { time } = readIndexKey(key);
  // A window that was cut short is due, however long its rule waits.
  if (time === undefined) return 0;
  return deadlineOf({ openedAt: time, joinedAt: index === 'joined' ? time : undefined });
}
