import type { Update } from './live.ts';
import { BASE, element, find, findAll } from './page.ts';

const LEVELS_SHOWN = 4;
const TITLE = document.title;

export function setCounts({ timelines = [], views = {}, failing }: Update): void {
  for (const { timeline, counts, feeds } of timelines) {
    const isOfTimeline = ({ dataset }: HTMLElement): boolean => dataset.timeline === timeline;
    for (const counter of findAll('.counts').filter(isOfTimeline)) counter.dataset.counts = JSON.stringify(counts);
    const unread = new Map(feeds);
    for (const tally of findAll('.tally').filter(isOfTimeline)) {
      const total = feedsOf(tally).reduce((sum, id) => sum + (unread.get(id) ?? 0), 0);
      setTally(tally, `${total}`);
    }
  }
  for (const tally of findAll('.tally[data-address]')) setTally(tally, views[tally.dataset.address ?? '']);
  const failed = new Set(failing);
  for (const mark of failing ? findAll('.views .failing') : []) {
    mark.hidden = !feedsOf(mark.nextElementSibling as HTMLElement).some((id) => failed.has(id));
  }
  showCounts();
}

function setTally(tally: HTMLElement, figure: string | undefined): void {
  if (figure === undefined || figure === tally.firstChild?.textContent) return;
  tally.firstChild?.replaceWith(figure);
  tally.classList.toggle('none', figure === '0');
}

function feedsOf({ dataset }: HTMLElement): string[] {
  return JSON.parse(dataset.feeds ?? '[]');
}

function totalIn({ textContent }: HTMLElement): number {
  return Number.parseInt(textContent ?? '', 10);
}

/**
 * Renders the unread counts, and puts a total in the window's title. On a timeline's page, that total counts the
 * statuses at or above the threshold. On a feed's or a folder's page it is that view's count, and elsewhere it covers
 * all timelines.
 */
export function showCounts(): void {
  const counters = findAll('.counts');
  for (const counter of counters) counter.replaceChildren(...figuresOf(levelsIn(counter)));
  const own = find('#toolbar .counts');
  const threshold = Number(find('#toolbar')?.dataset.level ?? -Infinity);
  const tally = find('#toolbar .tally');
  const levels = (own ? [own] : counters).flatMap(levelsIn).filter(({ level }) => level >= threshold);
  const unread = tally ? totalIn(tally) : totalOf(levels);
  document.title = unread > 0 ? `(${unread}) ${TITLE}` : TITLE;
  const [link, icon] = [find('link[rel=icon]'), `${BASE}/ui/assets/${unread > 0 ? 'icon-unread' : 'icon'}.svg`];
  if (link?.getAttribute('href') !== icon) link?.setAttribute('href', icon);
}

interface Level {
  level: number;
  count: number;
}

function levelsIn({ dataset }: HTMLElement): Level[] {
  const { total: _, ...levels }: Record<string, number> = JSON.parse(dataset.counts ?? '{}');
  return Object.entries(levels)
    .map(([level, count]) => ({ level: Number(level), count }))
    .sort((a, b) => b.level - a.level);
}

function totalOf(levels: Level[]): number {
  return levels.reduce((sum, { count }) => sum + count, 0);
}

function figuresOf(levels: Level[]): HTMLElement[] {
  const total = totalOf(levels);
  const listed = levels.some(({ level }) => level !== 0) ? levels.slice(0, LEVELS_SHOWN) : [];
  return [
    ...listed.map(({ level, count }) => element('span', level > 0 ? 'level high' : 'level', `Lv. ${level}: ${count}`)),
    element('span', total > 0 ? 'total' : 'total none', `${total}`, element('span', 'unseen', ' unread')),
  ];
}
