import { type BatchPart, Branch, type Provenance } from './branch.ts';
import { Commit } from './commit.ts';
import type { BatchItem } from './item.ts';

/** A batch on its way through filters, with all that travels beside it. */
export interface PendingBatch extends BatchPart {
  commit: Commit;
  /** The statuses that filters have postponed, each list with the filter that must be given it again. */
  postponed: { filter: object; items: BatchItem[] }[];
  /** The filter at which a postponed or held batch resumes. The filters before it have already run. */
  resumeAt?: object;
  /** True if the `resumeAt` filter has already run too. */
  resumesPast?: boolean;
}

/** Creates a batch with a commit of its own. */
export function newBatch(items: BatchItem[], provenance: Provenance): PendingBatch {
  return batchOf(items, provenance, new Commit(items), new Branch());
}

/**
 * Creates the batch that `from` sends on to a timeline. It shares the commit of `from`, unless the timeline refuses it.
 */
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
