import type { Arrival, Origin } from '../storage/contract.ts';

/** Follows one status of a batch through all that filters make of it, in every timeline that it reaches. */
export interface StatusTracker {
  /** That of the status which this one is a copy of. */
  parent?: StatusTracker;
  /** The ids under which it, or what was made of it, is stored so far. */
  storedAs?: string[];
  /** The id that a filter was told it would get, if it has none by the end. */
  promisedId?: string;
  /** For a status that was held: how it came in, which may not be how the rest of its window did. */
  origin?: Origin;
  /** For a status that was held: which rules it has met, as they may be in another order by now. */
  progress?: RuleProgress;
  /** Set if it is not new, but corrects what is stored. */
  edit?: PendingEdit;
}

/** The ids of the rules that a status has been through, and of those that came after its hold when it was held. */
export interface RuleProgress {
  passed: string[];
  ahead: string[];
}

/** The progress of a status that has come to another hold, or whose edit has. */
export function advanced(before: RuleProgress | undefined, { passed, ahead }: RuleProgress): RuleProgress {
  return { passed: before ? [...new Set([...before.passed, ...passed])] : passed, ahead };
}

/** An edit of an entry, on its way to the statuses that the entry became. */
export interface PendingEdit {
  /** The names of the fields that the feed has changed. */
  changed: string[];
  /** As they were before the edit. */
  stored: EditTarget[];
  /** Those of them that it has yet to reach. */
  left: Set<EditTarget>;
}

/** A status that an edit corrects: a stored one, or one that waits under the key `heldAs`. */
export type EditTarget = Pick<Arrival, 'timeline' | 'status' | 'trace' | 'arrivedAt'> & { heldAs?: string };

export function placeOfCopy(parent: StatusTracker): StatusTracker {
  return { parent, promisedId: parent.promisedId, origin: parent.origin, edit: parent.edit };
}

export function markStored(place: StatusTracker, id: string): void {
  for (let own: StatusTracker | undefined = place; own; own = own.parent) {
    if (own.storedAs) own.storedAs.push(id);
    else own.storedAs = [id];
  }
}
