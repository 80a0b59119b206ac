import { toggleContent, togglePart } from './details.ts';
import { isInView } from './folds.ts';
import type { CardList } from './list.ts';
import { markSeen, toggleMark, toggleStar } from './marks.ts';
import { type Commands, find, report, viewTop } from './page.ts';

const MARGIN = 8;

/** The commands that move among the cards of a list, and act on the current one. */
export function cursorCommands(list: CardList): Commands {
  const current = (): HTMLElement | null => find('.current', list.element);

  const select = (card: HTMLElement): void => {
    current()?.classList.remove('current');
    card.classList.add('current');
  };

  async function move(step: 1 | -1): Promise<void> {
    if (step > 0 && current() === list.shown.at(-1)) await list.loadMore();
    const [from, cards] = [current(), list.cards];
    const isHere = from !== null && (from.hidden || isInView(from));
    const ahead = step > 0 ? cards : cards.reverse();
    const to = isHere ? ahead.slice(ahead.indexOf(from) + 1).find(({ hidden }) => !hidden) : list.shown.find(isInView);
    if (isHere && !from.hidden && step > 0) markSeen(from);
    if (!to) return;
    to.focus({ preventScroll: true });
    bringToTop(to);
  }

  /** A key acts on the current card, or else on the first in view; a button acts on its own. */
  const onCard =
    (act: (card: HTMLElement) => unknown) =>
    (button?: HTMLElement): unknown => {
      const card =
        button?.closest<HTMLElement>('.status') ?? find('.current:not([hidden])') ?? list.shown.find(isInView);
      if (card) select(card);
      return card && act(card);
    };

  list.element.addEventListener('focusin', ({ target }) => {
    const card = (target as HTMLElement).closest<HTMLElement>('.status');
    if (card) select(card);
  });
  list.element.addEventListener('click', ({ target }) => {
    const hit = (target as HTMLElement).closest<HTMLElement>('a, button, .content, .why, .changes, .also, .status');
    if (hit?.matches('.status') && getSelection()?.isCollapsed) open(hit).catch(report);
    if (hit?.matches('.visit')) onCard(markSeen)(hit);
  });

  return {
    next: () => move(1),
    previous: () => move(-1),
    open: onCard(open),
    mark: onCard(toggleMark),
    star: onCard(toggleStar),
    why: onCard((card) => togglePart('why', card)),
    changes: onCard((card) => togglePart('changes', card)),
    also: onCard((card) => togglePart('also', card)),
    visit: onCard((card) => find('.visit', card)?.click()),
    more: () => list.loadMore(),
  };
}

function bringToTop(card: HTMLElement): void {
  scrollBy(0, card.getBoundingClientRect().top - viewTop() - MARGIN);
}

async function open(card: HTMLElement): Promise<void> {
  if (await toggleContent(card)) markSeen(card);
  else if (card.getBoundingClientRect().top < viewTop()) bringToTop(card);
}
