import { element, findAll, viewTop } from './page.ts';

/**
 * Collapses each run of cards below the threshold into one row, and scrolls so that the card in view stays in place.
 */
export function fold(list: HTMLElement, threshold: number): void {
  const cards = findAll(':scope > .status', list);
  const staysHidden = ({ dataset }: HTMLElement): boolean => Number(dataset.level) < threshold && !dataset.revealed;
  const inView = cards.filter((card) => isInView(rowOf(card)));
  const staying = inView.filter((card) => !card.hidden && !staysHidden(card));
  const anchor = staying.find((card) => card.classList.contains('current')) ?? staying[0] ?? inView[0];
  const top = scrollY > 0 ? anchor && rowOf(anchor).getBoundingClientRect().top : undefined;

  for (const row of findAll('.fold', list)) row.remove();
  let run: HTMLElement[] = [];
  for (const card of [...cards, undefined]) {
    if (card) card.hidden = staysHidden(card);
    if (card?.hidden) run.push(card);
    else if (run.length > 0) {
      addRow(run, () => fold(list, threshold));
      run = [];
    }
  }
  if (anchor && top !== undefined) scrollBy(0, rowOf(anchor).getBoundingClientRect().top - top);
}

/** Forgets which cards the user has revealed, so that the next `fold` hides them again. */
export function forgetRevealed(list: HTMLElement): void {
  for (const card of findAll('[data-revealed]', list)) delete card.dataset.revealed;
}

export function isInView(row: HTMLElement): boolean {
  const { top, bottom } = row.getBoundingClientRect();
  return bottom > viewTop() + 1 && top < innerHeight;
}

const foldRows = new WeakMap<HTMLElement, HTMLElement>();

/**
 * Returns the element that represents a card on the page: its fold row if the card is hidden, or else the card itself.
 */
function rowOf(card: HTMLElement): HTMLElement {
  return (card.hidden && foldRows.get(card)) || card;
}

function addRow(run: HTMLElement[], refold: () => void): void {
  const button = element('button', '', `${run.length} hidden`);
  const row = element('li', 'fold', button);
  button.title = 'Show them';
  button.onclick = () => {
    for (const card of run) card.dataset.revealed = 'true';
    refold();
    run[0]?.focus();
  };
  for (const card of run) foldRows.set(card, row);
  run[0]?.before(row);
}
