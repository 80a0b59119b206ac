import { fold, forgetRevealed } from './folds.ts';
import { find, findAll, report } from './page.ts';
import { ask } from './server.ts';

/** After this many pages in a row with nothing to show, it waits for the button. */
const MOST_IDLE_PAGES = 10;
const LOOK_AHEAD = 800;

/** The cards of a view, which grow as the reader scrolls. */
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

  get cards(): HTMLElement[] {
    return findAll('.status', this.element);
  }

  get shown(): HTMLElement[] {
    return this.cards.filter(({ hidden }) => !hidden);
  }

  setThreshold(threshold: number): void {
    this.#threshold = threshold;
    forgetRevealed(this.element);
    fold(this.element, threshold);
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
      report(error);
    }
  }

  async #load(): Promise<void> {
    const { dataset } = this.element;
    if (!dataset.next) return;
    const { html, next = '' } = await ask<{ html: string; next?: string }>(dataset.next);
    const { content } = Object.assign(document.createElement('template'), { innerHTML: html });
    for (const card of findAll('.status', content)) if (this.#adopt(card)) this.element.append(card);
    dataset.next = next;
    fold(this.element, this.#threshold);
  }

  /** Returns false for a repeat: a status that is acked moves down its timeline, and so comes again. */
  #adopt(card: HTMLElement): boolean {
    const { timeline, id, imageHeight } = card.dataset;
    const key = `${timeline}/${id}`;
    if (this.#known.has(key)) return false;
    this.#known.add(key);
    if (imageHeight) card.style.setProperty('--image-height', `${imageHeight}px`);
    this.onAdded(card);
    return true;
  }
}
