import type { Origin } from '../storage/contract.ts';
import type { BatchItem } from './item.ts';

/** One way that a batch takes: through the filters of its input, or of one timeline. */
export class Branch {
  #isRefused = false;

  constructor(private readonly parent?: Branch) {}

  /** If so, nothing that came of it is stored. */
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
  /** The feed that it came from, if any, whose ids another feed may happen to use too. */
  sender?: string;
  /** Whether it holds edits of stored statuses, and nothing new. */
  isEdit?: boolean;
  /** Whether it is a window that has closed. */
  isRelease?: boolean;
}

/** What there is of a batch on one branch. */
export interface BatchPart extends Provenance {
  items: BatchItem[];
  /** What filters took out of the batch, to be recorded in the same commit. */
  dropped: BatchItem[];
  branch: Branch;
}
