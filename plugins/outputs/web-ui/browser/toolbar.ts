import { showCounts } from './counts.ts';
import type { CardList } from './list.ts';
import type { News } from './news.ts';
import { sendChanges } from './outbox.ts';
import { type Commands, find, findAll } from './page.ts';
import { FOR_UNREAD } from './side.ts';

/** The commands of a view's page. The threshold is kept in the address, so that it survives a reload. */
export function toolbarCommands(view: DOMStringMap, list: CardList, news: News): Commands {
  const address = new URL(location.href);

  function showLevel(level: number): void {
    view.level = `${level}`;
    find('#level')?.replaceChildren(`Lv. ${level}`);
    list.setThreshold(level);
    showCounts();
  }

  function moveLevel(step: number): void {
    if (!view.level) return;
    const level = Number(view.level) + step;
    address.searchParams.set('level', `${level}`);
    history.replaceState(null, '', address);
    showLevel(level);
    news.check();
  }

  const cameForUnread = address.hash === FOR_UNREAD;
  if (cameForUnread) address.hash = '';
  // The router has saved the address's choices in a cookie. They are removed from the address, or going back to this
  // page would undo later choices.
  for (const { dataset } of findAll('[data-choice]')) address.searchParams.delete(dataset.choice ?? '');
  history.replaceState(null, '', address);

  const asked = Number.parseInt(address.searchParams.get('level') ?? '', 10);
  if (view.level) showLevel(Number.isSafeInteger(asked) ? asked : Number(view.level));
  if (cameForUnread) list.revealUnread();
  // Statuses that were read have moved down the list, so the old scroll position is meaningless after a reload.
  history.scrollRestoration = 'manual';

  return {
    raise: () => moveLevel(1),
    lower: () => moveLevel(-1),
    notify: () => news.toggleNotifications(),
    'show-news': () => sendChanges().then(() => location.reload()),
    async choose(button) {
      await sendChanges();
      address.searchParams.set(button?.dataset.choice ?? '', button?.ariaPressed === 'true' ? '0' : '1');
      location.replace(address);
    },
  };
}
