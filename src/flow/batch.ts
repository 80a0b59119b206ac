import { type BatchPart, Branch, type Provenance } from './branch.ts';
import { Commit } from './commit.ts';
import type { BatchItem } from './item.ts';

/** A batch on its way through filters, with all that travels beside it. */
export interface PendingBatch extends BatchPart {
  commit: Commit;
  /** What each filter wants to be given again. */
  postponed: { filter: object; items: BatchItem[] }[];
  /** For what was postponed or held: the filters before this one have had it already. */
  resumeAt?: object;
  /** True if that filter has had it too. */
  resumesPast?: boolean;
}

/** A new batch, which is to have a commit of its own. */
export function newBatch(items: BatchItem[], provenance: Provenance): PendingBatch {
  return batchOf(items, provenance, new Commit(items), new Branch());
}

/** What a batch sends on to a timeline. It is stored with that batch, unless it is refused there. */
export function branchOff(from: PendingBatch, items: BatchItem[], dropped: BatchItem[] = []): PendingBatch {
  return Object.assign(batchOf(items, from, from.commit, new Branch(from.branch)), { dropped });
}

function batchOf(
  items: BatchItem[],
  { origin, time, sender, isEdit, isRelease }: Provenance,
  commit: Commit,
  branch: Branch,
): PendingBatch {
  return {
    items,
    dropped: [],
    origin,
    time,
    sender,
    isEdit,
    isRelease,
    commit,
    branch,
    postponed: [],
    resumeAt: undefined,
  };
}
