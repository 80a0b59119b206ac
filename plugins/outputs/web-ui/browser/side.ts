import { showMessage } from './notices.ts';
import { sendChanges } from './outbox.ts';
import { type Commands, find, findAll } from './page.ts';

const FOLDED = 'folded';
const ENTERED_BY = 'entered by';
/**
 * "Next feed" adds this fragment to the address, so that the next page shows its unread statuses whatever their level.
 */
export const FOR_UNREAD = '#unread';

/** The commands of the sidebar. Collapsed folders are remembered in `localStorage`. */
export function sideCommands(): Commands {
  const folded = new Set<string>(JSON.parse(localStorage.getItem(FOLDED) ?? '[]'));
  const show = (folder: HTMLElement): void =>
    find('button', folder)?.setAttribute('aria-expanded', `${!folded.has(folder.dataset.folder ?? '')}`);
  findAll('.folder').forEach(show);
  const links = findAll('.timelines a') as HTMLAnchorElement[];
  for (const link of links) link.addEventListener('click', () => sessionStorage.setItem(ENTERED_BY, folderOf(link)));
  const [side, current] = [find('.side'), settleCurrent()];
  if (side && current) side.scrollTop = current.offsetTop - side.clientHeight / 2;

  return {
    menu: (button) => button?.setAttribute('aria-expanded', `${document.body.classList.toggle('in-menu')}`),
    'fold-folder'(button) {
      const folder = button?.parentElement as HTMLElement;
      const { folder: name = '' } = folder.dataset;
      if (!folded.delete(name)) folded.add(name);
      localStorage.setItem(FOLDED, JSON.stringify([...folded]));
      show(folder);
    },
    async 'next-feed'() {
      await sendChanges();
      const at = links.indexOf(current as HTMLAnchorElement);
      const next = [...links.slice(at + 1), ...links.slice(0, at + 1)].find(
        (link) => link.href !== links[at]?.href && isUnreadLeaf(link),
      );
      if (!next) return showMessage('No other feed has anything unread.');
      sessionStorage.setItem(ENTERED_BY, folderOf(next));
      location.assign(next.href + FOR_UNREAD);
    },
  };
}

/**
 * A feed has a link in each of its folders. Only the link that the user followed stays marked as current, and is
 * returned.
 */
function settleCurrent(): HTMLElement | undefined {
  const links = findAll('.side [aria-current]');
  const current = links.find((link) => folderOf(link) === sessionStorage.getItem(ENTERED_BY)) ?? links[0];
  for (const link of links) if (link !== current) link.removeAttribute('aria-current');
  return current;
}

function folderOf(link: HTMLElement): string {
  return link.closest<HTMLElement>('.folder')?.dataset.folder ?? '';
}

/** Whether the link has unread statuses and no list under it. That is a feed, or a timeline that has no feeds. */
function isUnreadLeaf(link: HTMLElement): boolean {
  return !link.nextElementSibling && find('.total:not(.none)', link) !== null;
}
