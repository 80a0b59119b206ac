import { showMessage } from './notices.ts';
import { BASE, element, findAll } from './page.ts';
import { post } from './server.ts';

const OUTCOME = 'outcome';
const UNITS = [
  ['day', 86_400],
  ['hour', 3600],
  ['minute', 60],
] as const;

/** Rewrites each `<time data-distance>` as a relative time, such as "3 hours ago". */
export function showRelativeTimes(within: ParentNode = document): void {
  const words = new Intl.RelativeTimeFormat('en', { numeric: 'auto' });
  for (const time of findAll('time[data-distance]', within)) {
    const date = new Date(time.getAttribute('datetime') ?? '');
    const seconds = (date.getTime() - Date.now()) / 1000;
    const [unit, size] = UNITS.find(([, length]) => Math.abs(seconds) >= length) ?? ['second', 1];
    time.textContent = words.format(Math.round(seconds / size), unit);
    time.title = date.toLocaleString();
  }
}

/** Posts a button's `data-body` to its `data-route`, after asking for confirmation if it has a `data-question`. */
export async function act(button?: HTMLElement): Promise<void> {
  const { route = '', body = '{}', question } = button?.dataset ?? {};
  if (!question || confirm(question)) await perform(route, JSON.parse(body), button);
}

/**
 * Posts a form. Unedited text fields are left out, so that saving a feed's folders does not also write its current
 * title to the config.
 */
export function submit(form: HTMLFormElement, button: HTMLElement | null): Promise<void> {
  const fields = [...form.querySelectorAll<HTMLInputElement>('[name]')].filter(
    ({ type, value, defaultValue }) => type === 'hidden' || value !== defaultValue,
  );
  return perform(form.dataset.route ?? '', Object.fromEntries(fields.map(({ name, value }) => [name, value])), button);
}

export async function signOut(): Promise<void> {
  await post('sign-out', {});
  location.assign(`${BASE}/`);
}

/** Shows the router's notice about the action that caused this page to load. */
export function showOutcome(): void {
  const innerHTML = sessionStorage.getItem(OUTCOME);
  sessionStorage.removeItem(OUTCOME);
  if (innerHTML) showMessage(Object.assign(element('span', ''), { innerHTML }));
}

/** Posts an action, and then goes to the page that the router names, or else reloads this page. */
async function perform(route: string, body: object, button?: HTMLElement | null): Promise<void> {
  button?.toggleAttribute('disabled', true);
  const result = await post<{ address?: string; notice?: string } | undefined>(route, body).finally(() =>
    button?.removeAttribute('disabled'),
  );
  if (result?.notice) sessionStorage.setItem(OUTCOME, result.notice);
  if (result?.address) location.assign(BASE + result.address);
  else location.reload();
}
