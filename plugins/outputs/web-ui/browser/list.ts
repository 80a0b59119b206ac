import { fold, forgetRevealed } from './folds.ts';
import { isAcked, showUnsent } from './marks.ts';
import { find, findAll, keyOf } from './page.ts';
import { ask, reportInBackground } from './server.ts';

/** After this many pages in a row with no visible card, loading stops until the user presses "Load more". */
const MOST_IDLE_PAGES = 10;
const LOOK_AHEAD = 800;

/** The list of a view's cards, which loads more as the user scrolls. */
export class CardList {
  readonly #known = new Set<string>();
  readonly #end = find('#end');
  #threshold = -Infinity;
  #loading: Promise<void> | undefined;

  constructor(
    readonly element: HTMLElement,
    private readonly onAdded: (card: HTMLElement) => void,
  ) {
    for (const card of this.cards) this.#adopt(card);
    const nearEnd = new IntersectionObserver(() => void this.#fill(), { rootMargin: `${LOOK_AHEAD}px` });
    if (this.#end) nearEnd.observe(this.#end);
  }

  /** All cards, including the later reports that have been opened under a card. */
  get cards(): HTMLElement[] {
    return findAll('.status', this.element);
  }

  get shown(): HTMLElement[] {
    return this.cards.filter(isShown);
  }

  setThreshold(threshold: number): void {
    this.#threshold = threshold;
    forgetRevealed(this.element);
    fold(this.element, threshold);
  }

  /** Reveals the unread cards if all of them are hidden below the threshold. */
  revealUnread(): void {
    const unread = this.cards.filter((card) => !isAcked(card));
    if (unread.some(isShown)) return;
    for (const card of unread) card.dataset.revealed = 'true';
    fold(this.element, this.#threshold);
  }

  loadMore(): Promise<void> {
    this.#loading ??= this.#load().finally(() => {
      this.#loading = undefined;
    });
    return this.#loading;
  }

  async #fill(): Promise<void> {
    const wantsMore = (): boolean => (this.#end?.getBoundingClientRect().top ?? 0) < innerHeight + LOOK_AHEAD;
    try {
      for (let idle = 0; idle < MOST_IDLE_PAGES && this.element.dataset.next && wantsMore(); ) {
        const before = this.shown.length;
        await this.loadMore();
        idle = this.shown.length > before ? 0 : idle + 1;
      }
    } catch (error) {
      reportInBackground(error);
    }
  }

  /**
   * Loads pages until one has a new card. A status that is acked moves down its timeline and so appears again, which
   * can make a whole page consist of repeats.
   */
  async #load(): Promise<void> {
    const { dataset } = this.element;
    const [known, asked] = [this.#known.size, new Set<string>()];
    while (dataset.next && this.#known.size === known && !asked.has(dataset.next)) {
      asked.add(dataset.next);
      const { html, next = '' } = await ask<{ html: string; next?: string }>(dataset.next);
      const { content } = Object.assign(document.createElement('template'), { innerHTML: html });
      for (const card of findAll('.status', content)) if (this.#adopt(card)) this.element.append(card);
      dataset.next = next;
    }
    fold(this.element, this.#threshold);
  }

  /** Prepares a card for the list. Returns false if the list already has that status. */
  #adopt(card: HTMLElement): boolean {
    if (this.#known.has(keyOf(card))) return false;
    this.#known.add(keyOf(card));
    if (card.dataset.imageHeight) card.style.setProperty('--image-height', `${card.dataset.imageHeight}px`);
    showUnsent(card);
    this.onAdded(card);
    return true;
  }
}

export function isShown(card: HTMLElement): boolean {
  return !card.closest('[hidden]');
}
