import { type Flag, queueChange, type Subject, unsentState } from './outbox.ts';
import { buttonOf, findAll, keyOf, MAY_WRITE } from './page.ts';

/** The keys of statuses that the user has marked read or unread by hand. Scrolling past these does not mark them. */
const pinned = new Set<string>();

const SHOW: Record<Flag, (card: HTMLElement, isOn: boolean) => void> = { ack: showMark, star: showStar };

export function markSeen(card: HTMLElement): void {
  if (!isAcked(card) && !pinned.has(keyOf(card))) change('ack', card, true);
}

export function toggleMark(card: HTMLElement): void {
  pinned.add(keyOf(card));
  change('ack', card, !isAcked(card));
}

export function toggleStar(card: HTMLElement): void {
  change('star', card, !card.classList.contains('starred'));
}

/** Updates a server-rendered card with the local changes that have not reached the router yet. */
export function showUnsent(card: HTMLElement): void {
  for (const flag of ['ack', 'star'] as const) {
    const isOn = unsentState(subjectOf(flag, card));
    if (isOn !== undefined) SHOW[flag](card, isOn);
  }
}

export function showMark(card: HTMLElement, acked: boolean): void {
  card.classList.toggle('acked', acked);
  card.classList.toggle('unacked', !acked);
  buttonOf('mark', card)?.replaceChildren(acked ? 'Mark unread' : 'Mark read');
}

export function isAcked(card: HTMLElement): boolean {
  return card.classList.contains('acked');
}

function showStar(card: HTMLElement, starred: boolean): void {
  card.classList.toggle('starred', starred);
  buttonOf('star', card)?.replaceChildren(starred ? 'Unstar' : 'Star');
}

function subjectOf(flag: Flag, { dataset }: HTMLElement): Subject {
  return [flag, dataset.timeline ?? '', JSON.parse(dataset.id ?? '')];
}

/**
 * Queues a change, and shows it on every card of the status. A later report can have two cards: one in the list, and
 * one under the first report of its story.
 */
function change(flag: Flag, card: HTMLElement, isOn: boolean): void {
  if (!MAY_WRITE) return;
  queueChange(subjectOf(flag, card), isOn);
  const key = keyOf(card);
  for (const copy of findAll('.status')) if (keyOf(copy) === key) SHOW[flag](copy, isOn);
}
