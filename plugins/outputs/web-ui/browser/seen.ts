import { markSeen } from './marks.ts';
import { viewTop } from './page.ts';

/** What flies past in less than this many milliseconds was not seen. */
const GLANCE = 250;

/** Returns the function that watches a card. It counts as seen once it has been in view and has left at the top. */
export function watchSeen(): (card: HTMLElement) => void {
  const inViewSince = new WeakMap<Element, number>();
  const notice = ({ target, isIntersecting, boundingClientRect, time }: IntersectionObserverEntry): void => {
    const card = target as HTMLElement;
    const since = inViewSince.get(card) ?? Infinity;
    inViewSince.set(card, isIntersecting ? time : Infinity);
    const isAbove = !isIntersecting && !card.hidden && boundingClientRect.top < viewTop();
    if (isAbove && time - since >= GLANCE) markSeen(card);
  };
  const observer = new IntersectionObserver((entries) => entries.forEach(notice), {
    rootMargin: `-${viewTop()}px 0px 0px`,
  });
  return (card) => observer.observe(card);
}
