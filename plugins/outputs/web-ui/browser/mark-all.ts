import { showMark } from './marks.ts';
import { setNotice, showMessage } from './notices.ts';
import { sendChanges } from './outbox.ts';
import { type Commands, element, findAll, keyOf } from './page.ts';
import { post } from './server.ts';

const OFFER = 'undo';
/** For this many milliseconds, the "Undo" offer is also shown on other pages that the user opens. */
const OFFER_FOR = 300_000;

interface Marking {
  count: number;
  marked: [timeline: string, ids: string[]][];
  undo: string;
}

interface Offer {
  text: string;
  undo: string;
  until: number;
}

/** "Mark all read" on the page of a view, and "Undo" on any page. */
export function markAllCommands(view?: DOMStringMap): Commands {
  let marking: Promise<void> | undefined;
  const carried: Offer | null = JSON.parse(sessionStorage.getItem(OFFER) ?? 'null');
  if (carried && carried.until > Date.now()) offerUndo(carried);

  return {
    'ack-all'(button) {
      // Only one request runs at a time. Otherwise a double click would split the statuses between two requests, and
      // "Undo" would restore only some of them.
      marking ??= markAllRead(view ?? {}, Number(button?.dataset.days ?? 0)).finally(() => {
        marking = undefined;
      });
      return marking;
    },
    async undo(button) {
      await sendChanges();
      await post('undo', { undo: button?.dataset.undo });
      withdrawUndo();
      location.reload();
    },
    'withdraw-undo': withdrawUndo,
  };
}

async function markAllRead({ view = '', asOf, title }: DOMStringMap, days: number): Promise<void> {
  await sendChanges();
  const { count, marked, undo } = await post<Marking>('ack-all', { ...JSON.parse(view), as_of: Number(asOf), days });
  if (count === 0) return showMessage('Nothing more to mark.');
  const keys = new Set(marked.flatMap(([timeline, ids]) => ids.map((id) => `${timeline}/${JSON.stringify(id)}`)));
  for (const card of findAll('.status')) if (keys.has(keyOf(card))) showMark(card, true);
  offerUndo({ text: `Marked ${count} as read in ${title}. `, undo, until: Date.now() + OFFER_FOR });
}

function offerUndo(offer: Offer): void {
  sessionStorage.setItem(OFFER, JSON.stringify(offer));
  const [undo, close] = [element('button', '', 'Undo'), element('button', '', 'Dismiss')];
  Object.assign(undo.dataset, { command: 'undo', undo: offer.undo });
  close.dataset.command = 'withdraw-undo';
  setNotice('undo', offer.text, undo, close);
}

function withdrawUndo(): void {
  sessionStorage.removeItem(OFFER);
  setNotice('undo');
}
