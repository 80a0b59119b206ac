import type { Provenance } from '../../flow/branch.ts';
import { type BatchItem, itemOf } from '../../flow/item.ts';
import type { Watcher } from '../../flow/scheduler.ts';
import type { EditTarget } from '../../flow/status-tracker.ts';
import { changesBetween, type TraceStep } from '../../flow/trace.ts';
import { formatDate } from '../../status/date.ts';
import { labelsOf, withLabels } from '../../status/labels.ts';
import { type Status, type StoredStatus, withBusybird } from '../../status/status.ts';
import type { StateEntry } from '../../storage/contract.ts';
import type { Clock } from '../../system/clock.ts';
import { TimeSlice } from '../../system/time-slice.ts';
import { asListed, gistOf } from '../../timeline/as-listed.ts';
import { keepVersions, restoreIdOf, type Version } from '../../timeline/kept-versions.ts';
import type { Main } from '../../timeline/main.ts';
import { entryTime } from './entry-time.ts';
import { evidenceOf, isSameEntry } from './evidence.ts';
import type { Decision, OnChange } from './judge.ts';
import type { SeenEntry } from './seen.ts';
import { suffixedId } from './status-ids.ts';
import { belongsTo, factsOfStored, storedFor } from './stored.ts';

const FIELD_NAMES: Record<string, string> = { content_html: 'content', busybird: 'link' };

/** The path from an input through its filters into its timelines. */
export interface Intake {
  input: string;
  /** The input's name in trace steps. */
  scope: string;
  to: string[];
  take(items: BatchItem[], provenance: Omit<Provenance, 'time'>, watcher?: Watcher): Promise<void>;
  heldWithIds(ids: string[]): Promise<EditTarget[]>;
}

/** How an input treats what its feeds list. */
export interface Policy {
  inputFlow: Intake;
  identifyBy: 'id' | 'link';
  onChange: OnChange;
}

/** `onQueued` is called once the new statuses are queued for the store. */
export interface CarryOutDeps extends Watcher {
  main: Main;
  clock: Clock;
  policy: Policy;
  slice?: TimeSlice;
}

/** The feed that the entries belong to. `title` comes from the config, and `ownTitle` from the feed itself. */
interface FeedIdentity {
  id: string;
  title?: string;
  ownTitle?: string;
}

export interface Done {
  /** How many statuses were new, and how many of those no timeline kept. */
  count: number;
  dropped: number;
  /** The time of the latest new entry. */
  lastEntryAt: number;
  /**
   * The records of the repeats and edits that were left out. The caller must commit them no later than the feed's
   * memory.
   */
  records: StateEntry[];
}

/**
 * Stores the new entries in the order given, and applies the edits. It notes in each `seen` the ids under which its
 * status was stored.
 */
export async function carryOut(decisions: Decision[], feed: FeedIdentity, surroundings: CarryOutDeps): Promise<Done> {
  const { main, clock, policy, slice = new TimeSlice() } = surroundings;
  const { input, scope, to } = policy.inputFlow;
  const now = clock.now();
  const fresh: (Extract<Decision, { kind: 'new' }> & { item: BatchItem })[] = [];
  const edits: (Pick<Decision, 'status' | 'seen'> & { item: BatchItem })[] = [];
  const leftOut: Version[] = [];

  const stamp = (status: Status, id: string): StoredStatus => stamped({ ...status, id }, input, feed);
  const leaveOut = (
    status: Status,
    seen: SeenEntry,
    action: TraceStep['action'],
    note: string,
    timelines = to,
  ): void => {
    const version = {
      entryId: seen.id,
      status: stamp(status, status.id ?? seen.id),
      restoreId: restoreIdOf(seen.id, seen.whole),
    };
    version.status.created_at ??= formatDate(now);
    for (const timeline of timelines)
      leftOut.push({ ...version, timeline, step: { scope, filter: 'feed', action, note } });
  };
  const correct = (status: Status, seen: SeenEntry, stored: EditTarget[]): void => {
    const labels = stored.flatMap((target) => labelsOf(target.status));
    const item = itemOfEdit(withLabels(stamp(status, seen.id), labels), stored, scope, now);
    if (item) edits.push({ status, seen, item });
  };
  const staysAway = (status: Status, seen: SeenEntry, timelines = to): void =>
    leaveOut(status, seen, 'ignored', `an edit of ${seen.id}, which was dropped or deleted, and stays away`, timelines);
  const edit = async (status: Status, seen: SeenEntry): Promise<void> => {
    const stored = await targetsOf(seen, feed.id, surroundings);
    correct(status, seen, stored);
    const holders = stored.map(({ timeline }) => timeline);
    const wasMoved = holders.some((timeline) => !to.includes(timeline));
    if (!wasMoved)
      staysAway(
        status,
        seen,
        to.filter((timeline) => !holders.includes(timeline)),
      );
  };

  for (const decision of decisions) {
    if (slice.isUp) await slice.next();
    const { status, seen } = decision;
    if (decision.kind === 'new') {
      const stored = seen.whole === undefined ? [] : await settleId(decision, feed.id, surroundings);
      if (stored.length > 0) correct(status, seen, stored);
      let made = stamp(status, seen.id);
      const previous_text = decision.follows && (await textOf(main, feed.id, decision.follows));
      if (previous_text !== undefined) made = withBusybird(made, { previous_text });
      if (decision.isDatedNow) made.created_at = formatDate(now);
      fresh.push({ item: itemOf(made), ...decision });
    } else if (decision.kind === 'edit') {
      await edit(status, seen);
    } else leaveOut(status, seen, decision.kind, decision.note);
  }

  // Edits go first: after a crash, a new entry that is stored already is then known by its corrected status.
  while (edits.length > 0) {
    const round = edits.splice(0);
    await policy.inputFlow.take(
      round.map(({ item }) => item),
      { origin: 'import', sender: feed.id, isEdit: true },
      { onSlow: surroundings.onSlow },
    );
    // While an edit was in the filters, its status may have left a window, or have been deleted.
    for (const { status, seen, item } of round) {
      if (await isOvertaken(item, policy)) await edit(status, seen);
      else if (!item.tracker.storedAs) staysAway(status, seen);
    }
  }

  let lastEntryAt = -Infinity;
  for (const origin of ['backfill', 'live'] as const) {
    const items = fresh.filter((one) => one.origin === origin).map(({ item }) => item);
    const isAll = items.length === fresh.length;
    await policy.inputFlow.take(
      items,
      { origin, sender: feed.id },
      isAll ? surroundings : { onSlow: surroundings.onSlow },
    );
  }
  await slice.each(fresh, ({ item: { tracker }, seen, status, origin }) => {
    lastEntryAt = Math.max(lastEntryAt, entryTime(status, origin, now));
    if (tracker.storedAs?.some((id) => id !== seen.id)) seen.storedAs = [...new Set(tracker.storedAs)];
  });
  return {
    count: fresh.length,
    dropped: fresh.filter(({ item }) => !item.tracker.storedAs).length,
    lastEntryAt,
    records: await keepVersions(main.storage, clock, leftOut),
  };
}

/**
 * Handles a new entry whose id a stored status of the feed already has. If both are the same entry, as after a crash or
 * an import, this resolves with the stored statuses. Otherwise it gives the new entry another id.
 */
async function settleId(
  { status, seen }: Decision,
  feed: string,
  { main, policy }: CarryOutDeps,
): Promise<EditTarget[]> {
  for (;;) {
    const waiting = await heldOf(policy, feed, [seen.id]);
    const stored = [...waiting, ...(await storedFor(main, feed, { id: seen.id }))];
    if (!stored[0]) return [];
    const held = asListed(stored[0]);
    const evidence = evidenceOf(seen, factsOfStored({ ...held, id: status.id }, stored[0].arrivedAt));
    const isEdited = changesBetween(gistOf(held), gistOf(status)).length > 0;
    // An id with a suffix was made for this exact version. If the status under that id differs, a later edit has
    // changed it.
    const isSame = seen.id === status.id ? isSameEntry(evidence, true) : !isEdited || evidence.title !== 'other';
    if (isSame && (!isEdited || policy.onChange === 'update')) return stored;
    seen.id = suffixedId(feed, { status, facts: seen }, seen.id);
  }
}

/**
 * The statuses that an edit corrects. If the user has restored the entry as a status of its own, the edit corrects that
 * status.
 */
async function targetsOf(seen: SeenEntry, feed: string, { main, policy }: CarryOutDeps): Promise<EditTarget[]> {
  // Look in the windows before the timelines, so that a status which is released in between is not missed.
  const held = await heldOf(policy, feed, seen.storedAs ?? [seen.id]);
  const restored = seen.restoreId === undefined ? [] : await storedFor(main, feed, { id: seen.restoreId });
  const originals = [...held, ...(await storedFor(main, feed, seen))];
  return [...restored, ...originals.filter(({ timeline }) => !restored.some((one) => one.timeline === timeline))];
}

/** True if the edit missed a held status because that status has left its window. */
async function isOvertaken({ tracker }: BatchItem, { inputFlow }: Policy): Promise<boolean> {
  const missed = [...(tracker.edit?.left ?? [])].filter(({ heldAs }) => heldAs !== undefined);
  if (missed.length === 0) return false;
  const waiting = await inputFlow.heldWithIds(missed.map(({ status }) => status.id));
  return missed.some(({ heldAs }) => !waiting.some((held) => held.heldAs === heldAs));
}

async function heldOf({ inputFlow }: Policy, feed: string, ids: string[]): Promise<EditTarget[]> {
  return (await inputFlow.heldWithIds(ids)).filter((held) => belongsTo(feed, held));
}

async function textOf(main: Main, feed: string, entry: SeenEntry): Promise<string | undefined> {
  if (entry.text !== undefined) return entry.text;
  const [stored] = await storedFor(main, feed, entry);
  return stored && asListed(stored).text;
}

function stamped(given: StoredStatus, input: string, { id, title, ownTitle }: FeedIdentity): StoredStatus {
  const status = withBusybird(given, { source: input, feed: id });
  if (title && (status.user?.screen_name ?? ownTitle) === ownTitle)
    status.user = { ...status.user, screen_name: title };
  return status;
}

/** The item that takes an edit through the filters. Gives undefined if what is stored needs no correction. */
function itemOfEdit(status: StoredStatus, stored: EditTarget[], scope: string, now: number): BatchItem | undefined {
  const changes = stored
    .map((one) => changesBetween(gistOf(asListed(one)), gistOf(status)))
    .find(({ length }) => length > 0);
  if (!changes) return undefined;
  const step: TraceStep = {
    scope,
    filter: 'edit',
    action: 'edited',
    note: new Date(now).toJSON(),
    // The earlier content is kept with the replaced version, and would only pile up in the story.
    changes: changes.map((change) => (change.field[0] === 'content_html' ? { field: change.field } : change)),
  };
  const changed = changes.map(({ field: [name = ''] }) => FIELD_NAMES[name] ?? name);
  return itemOf(status, [step], { edit: { changed, stored, left: new Set(stored) } });
}
