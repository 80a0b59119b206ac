import { showCounts } from './counts.ts';
import type { CardList } from './list.ts';
import { sendMarks, showMark } from './marks.ts';
import type { News } from './news.ts';
import { type Commands, find } from './page.ts';
import { post } from './server.ts';

/** The commands of a timeline's page. The threshold is kept in the address, so that it outlasts a reload. */
export function toolbarCommands(view: DOMStringMap, list: CardList, news: News): Commands {
  const address = new URL(location.href);

  function showLevel(level: number): void {
    view.level = `${level}`;
    find('#level')?.replaceChildren(`Lv. ${level}`);
    list.setThreshold(level);
    showCounts();
  }

  function moveLevel(step: number): void {
    const level = Number(view.level) + step;
    address.searchParams.set('level', `${level}`);
    history.replaceState(null, '', address);
    showLevel(level);
    news.check();
  }

  const asked = Number.parseInt(address.searchParams.get('level') ?? '', 10);
  showLevel(Number.isSafeInteger(asked) ? asked : Number(view.level));
  // What was read has moved down, so the old scroll position means nothing after a reload.
  history.scrollRestoration = 'manual';

  return {
    raise: () => moveLevel(1),
    lower: () => moveLevel(-1),
    notify: () => news.toggleNotifications(),
    'show-news': () => sendMarks().then(() => location.reload()),
    async 'ack-all'() {
      await sendMarks();
      await post('ack-all', { timeline: view.timeline, as_of: Number(view.asOf) });
      for (const card of list.cards) showMark(card, true);
    },
  };
}
