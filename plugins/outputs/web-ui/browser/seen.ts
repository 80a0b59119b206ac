import { markSeen } from './marks.ts';
import { viewTop } from './page.ts';

/** A card that scrolls past in less than this many milliseconds does not count as seen. */
const SHORTEST_VIEW = 250;

/**
 * Returns a function that starts watching a card. A card is marked as seen once it has been in view and has scrolled
 * off the top.
 */
export function watchSeen(): (card: HTMLElement) => void {
  const inViewSince = new WeakMap<Element, number>();
  const notice = ({ target, isIntersecting, boundingClientRect, time }: IntersectionObserverEntry): void => {
    const card = target as HTMLElement;
    const since = inViewSince.get(card) ?? Infinity;
    inViewSince.set(card, isIntersecting ? time : Infinity);
    const isAbove = !isIntersecting && !card.hidden && boundingClientRect.top < viewTop();
    if (isAbove && time - since >= SHORTEST_VIEW) markSeen(card);
  };
  const observer = new IntersectionObserver((entries) => entries.forEach(notice), {
    rootMargin: `-${viewTop()}px 0px 0px`,
  });
  return (card) => observer.observe(card);
}
