import type { Origin } from '../storage/contract.ts';
import type { BatchItem } from './item.ts';

/** One path that a batch takes: through the filters of its input, or through those of one timeline. */
export class Branch {
  #isRefused = false;

  constructor(private readonly parent?: Branch) {}

  /** True if this branch or an ancestor was refused. Nothing from a refused branch is stored. */
  get isRefused(): boolean {
    return this.#isRefused || (this.parent?.isRefused ?? false);
  }

  refuse(): void {
    this.#isRefused = true;
  }
}

/** How and when a batch came in. */
export interface Provenance {
  origin: Origin;
  time: number;
  /** The id of the feed that the batch came from, if any. Two feeds may use the same status ids. */
  sender?: string;
  /** Whether it holds edits of stored statuses, and nothing new. */
  isEdit?: boolean;
  /** True if the batch holds the statuses of a window that has closed. */
  isRelease?: boolean;
}

/** The part of a batch that is on one branch. */
export interface BatchPart extends Provenance {
  items: BatchItem[];
  /** What filters took out of the batch, to be recorded in the same commit. */
  dropped: BatchItem[];
  branch: Branch;
}
