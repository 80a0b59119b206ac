import type { Arrival, Origin } from '../storage/contract.ts';

/** Follows one status of a batch through all that filters make of it, in every timeline that it reaches. */
export interface StatusTracker {
  /** The tracker of the status that this status is a copy of. */
  parent?: StatusTracker;
  /** The ids under which the status, and any status made from it, has been stored so far. */
  storedAs?: string[];
  /** The id that `idOf` promised to a filter. The status gets it if it still has no id when it is stored. */
  promisedId?: string;
  /** The origin of a status that was held. Other statuses in its window may have another origin. */
  origin?: Origin;
  /** The rules that a held status has passed. A reload may have reordered the rules while it waited. */
  progress?: RuleProgress;
  /** Set if the status is an edit of a stored status. */
  edit?: PendingEdit;
}

/** The ids of the rules that a status has been through, and of those that came after its hold when it was held. */
export interface RuleProgress {
  passed: string[];
  ahead: string[];
}

/** Merges the progress so far with the progress at the next hold that a status, or its edit, has reached. */
export function advanced(before: RuleProgress | undefined, { passed, ahead }: RuleProgress): RuleProgress {
  return { passed: before ? [...new Set([...before.passed, ...passed])] : passed, ahead };
}

/** An edit of an entry, on its way to the statuses that the entry became. */
export interface PendingEdit {
  /** The names of the fields that the feed has changed. */
  changed: string[];
  /** The statuses that the edit corrects, as they were before it. */
  stored: EditTarget[];
  /** The statuses in `stored` that the edit has not reached yet. */
  left: Set<EditTarget>;
}

/** A status that an edit corrects: a stored one, or one that waits under the key `heldAs`. */
export type EditTarget = Pick<Arrival, 'timeline' | 'status' | 'trace' | 'arrivedAt'> & { heldAs?: string };

export function trackerOfCopy(parent: StatusTracker): StatusTracker {
  return { parent, promisedId: parent.promisedId, origin: parent.origin, edit: parent.edit };
}

export function markStored(tracker: StatusTracker, id: string): void {
  for (let own: StatusTracker | undefined = tracker; own; own = own.parent) {
    if (own.storedAs) own.storedAs.push(id);
    else own.storedAs = [id];
  }
}
