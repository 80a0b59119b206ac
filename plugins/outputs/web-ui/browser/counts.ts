import type { Update } from './live.ts';
import { BASE, element, find, findAll } from './page.ts';

const LEVELS_SHOWN = 4;
const TITLE = document.title;

export function setCounts(updates: Update[]): void {
  const byTimeline = new Map(updates.map(({ timeline, counts }) => [timeline, JSON.stringify(counts)]));
  for (const counter of findAll('.counts')) {
    const counts = byTimeline.get(counter.dataset.timeline ?? '');
    if (counts) counter.dataset.counts = counts;
  }
  showCounts();
}

/** The title counts all timelines; on the page of one, it counts what is at or above the threshold there. */
export function showCounts(): void {
  const counters = findAll('.counts');
  for (const counter of counters) counter.replaceChildren(...figuresOf(levelsIn(counter)));
  const own = find('#toolbar .counts');
  const threshold = Number(find('#toolbar')?.dataset.level ?? -Infinity);
  const unread = totalOf((own ? [own] : counters).flatMap(levelsIn).filter(({ level }) => level >= threshold));
  document.title = unread > 0 ? `(${unread}) ${TITLE}` : TITLE;
  const [link, icon] = [find('link[rel=icon]'), `${BASE}/ui/assets/${unread > 0 ? 'icon-unread' : 'icon'}.svg`];
  if (link?.getAttribute('href') !== icon) link?.setAttribute('href', icon);
}

interface Level {
  level: number;
  count: number;
}

function levelsIn({ dataset }: HTMLElement): Level[] {
  const { total: _, ...levels }: Update['counts'] = JSON.parse(dataset.counts ?? '{}');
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
