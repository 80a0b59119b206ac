import { act, showOutcome, showRelativeTimes, signOut, submit } from './actions.ts';
import { setCounts, showCounts } from './counts.ts';
import { cursorCommands } from './cursor.ts';
import { CardList } from './list.ts';
import { followCounts } from './live.ts';
import { markAllCommands } from './mark-all.ts';
import { News } from './news.ts';
import { report, showMessage } from './notices.ts';
import { sendInBackground } from './outbox.ts';
import { type Commands, find } from './page.ts';
import { watchSeen } from './seen.ts';
import { sideCommands } from './side.ts';
import { toolbarCommands } from './toolbar.ts';

const KEYS: Record<string, string> = {
  j: 'next',
  k: 'previous',
  o: 'open',
  v: 'visit',
  m: 'mark',
  s: 'star',
  n: 'next-feed',
  '+': 'raise',
  '=': 'raise',
  '-': 'lower',
  '/': 'search',
  '?': 'help',
};

const help = find('#help') as HTMLDialogElement;
const cards = find('#statuses');
const view = find('#toolbar')?.dataset;
// Scrolling past a search result does not mark it as read.
const list = cards && new CardList(cards, view && 'search' in view ? () => undefined : watchSeen());
const news = view && new News(view);

const commands: Commands = {
  act,
  'sign-out': signOut,
  ...sideCommands(),
  ...markAllCommands(view),
  help: () => (help.open ? help.close() : help.showModal()),
  search: () => (find('.top [type=search]') as HTMLInputElement).select(),
  ...(list && cursorCommands(list)),
  ...(list && view && news && toolbarCommands(view, list, news)),
};

async function run(name = '', button?: HTMLElement): Promise<void> {
  showMessage();
  try {
    await commands[name]?.(button);
  } catch (error) {
    report(error);
  }
}

addEventListener('click', ({ target }) => {
  const button = (target as HTMLElement).closest<HTMLElement>('[data-command]');
  if (button) void run(button.dataset.command, button);
});

addEventListener('submit', (event) => {
  const form = event.target as HTMLFormElement;
  if (!form.dataset.route) return;
  event.preventDefault();
  submit(form, event.submitter).catch(report);
});

addEventListener('keydown', (event) => {
  const { key, target, ctrlKey, metaKey, altKey } = event;
  if (target instanceof HTMLElement && target.matches('input, textarea, select'))
    return void (key === 'Escape' && target.blur());
  // AltGr, which some layouts need for these keys, arrives as Ctrl with Alt.
  if (!KEYS[key] || metaKey || ctrlKey !== altKey || (help.open && key !== '?')) return;
  event.preventDefault();
  void run(KEYS[key]);
});

showCounts();
showOutcome();
showRelativeTimes();
sendInBackground();
void followCounts((update) => {
  setCounts(update);
  if (update.timelines) news?.check();
});
