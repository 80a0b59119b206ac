import { toggleContent, togglePart } from './details.ts';
import { isInView } from './folds.ts';
import { type CardList, isShown } from './list.ts';
import { markSeen, showUnsent, toggleMark, toggleStar } from './marks.ts';
import { report } from './notices.ts';
import { type Commands, find, findAll, viewTop } from './page.ts';

const MARGIN = 8;

/** The commands that move among the cards of a list, and act on the current one. */
export function cursorCommands(list: CardList): Commands {
  const current = (): HTMLElement | null => find('.current', list.element);

  const select = (card: HTMLElement): void => {
    current()?.classList.remove('current');
    card.classList.add('current');
  };

  /** Returns the first card whose heading is in view, or else the first card of which any part is in view. */
  const firstInView = (): HTMLElement | undefined => {
    const inView = list.shown.filter(isInView);
    return inView.find((card) => isInView(find('h2, h3', card) ?? card)) ?? inView[0];
  };

  async function move(step: 1 | -1): Promise<void> {
    if (step > 0 && current() === list.shown.at(-1)) await list.loadMore();
    const [from, cards] = [current(), list.cards];
    const isHere = from !== null && (from.hidden || isInView(from));
    const ahead = step > 0 ? cards : cards.reverse();
    const to = isHere ? ahead.slice(ahead.indexOf(from) + 1).find(isShown) : firstInView();
    if (isHere && !from.hidden && step > 0) markSeen(from);
    if (!to) return;
    to.focus({ preventScroll: true });
    bringToTop(to);
  }

  /**
   * Makes a command that acts on a card. A button acts on the card that contains it. A key acts on the current card if
   * that is in view, or else on the first card in view.
   */
  const onCard =
    (act: (card: HTMLElement) => unknown) =>
    (button?: HTMLElement): unknown => {
      const card =
        button?.closest<HTMLElement>('.status') ?? findAll('.current', list.element).find(isInView) ?? firstInView();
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
    also: onCard(toggleReports),
    visit: onCard((card) => find(':scope > .actions > .visit', card)?.click()),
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

/**
 * Shows or hides a story's later reports. Showing them marks the whole story as read, just as opening a card marks that
 * card.
 */
async function toggleReports(card: HTMLElement): Promise<void> {
  await togglePart('also', card);
  const reports = findAll('.status', card).filter(isShown);
  reports.forEach(showUnsent);
  if (reports.length > 0) [card, ...reports].forEach(markSeen);
}
