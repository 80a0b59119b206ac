import { permalinkOf, type Status } from './status.ts';

/** Matches the prefix of the ids that the feed parser makes, and captures the part that identifies the feed. */
export const ID_PREFIX = /^feed:([\da-f]{12}):/;

/** Returns the names by which a user can refer to a status: its id, its guid and its link. */
export function namesOf(status: Status): string[] {
  const id = typeof status.id === 'string' ? status.id : undefined;
  const names = [id, id?.replace(ID_PREFIX, ''), permalinkOf(status)];
  return [...new Set(names.flatMap((name) => (name ? bareName(name) : [])))];
}

export function bareName(name: string): string {
  return name.replace(/^https?:\/\/|\/$/gi, '').replace(/^www\./, '');
}
