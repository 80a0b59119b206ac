import { tell } from './notices.ts';
import { BASE, element, findAll } from './page.ts';
import { post } from './server.ts';

const OUTCOME = 'outcome';
const UNITS = [
  ['day', 86_400],
  ['hour', 3600],
  ['minute', 60],
] as const;

/** Rewrites each time that asks for it as a distance from now. */
export function showDistances(within: ParentNode = document): void {
  const words = new Intl.RelativeTimeFormat('en', { numeric: 'auto' });
  for (const time of findAll('time[data-distance]', within)) {
    const date = new Date(time.getAttribute('datetime') ?? '');
    const seconds = (date.getTime() - Date.now()) / 1000;
    const [unit, size] = UNITS.find(([, length]) => Math.abs(seconds) >= length) ?? ['second', 1];
    time.textContent = words.format(Math.round(seconds / size), unit);
    time.title = date.toLocaleString();
  }
}

/** Does what a button with a `data-route` stands for. */
export async function act(button?: HTMLElement): Promise<void> {
  const { route = '', body = '{}', question } = button?.dataset ?? {};
  if (!question || confirm(question)) await perform(route, JSON.parse(body), button);
}

/** A text that was not edited is left out, so that saving a feed's folders does not pin its title. */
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

/** Shows what the router said of the action that loaded this page. */
export function showOutcome(): void {
  const innerHTML = sessionStorage.getItem(OUTCOME);
  sessionStorage.removeItem(OUTCOME);
  if (innerHTML) tell(Object.assign(element('span', ''), { innerHTML }));
}

/** Shows the outcome: the page that the router names, or else this one again. */
async function perform(route: string, body: object, button?: HTMLElement | null): Promise<void> {
  button?.toggleAttribute('disabled', true);
  const result = await post<{ address?: string; notice?: string } | undefined>(route, body).finally(() =>
    button?.removeAttribute('disabled'),
  );
  if (result?.notice) sessionStorage.setItem(OUTCOME, result.notice);
  if (result?.address) location.assign(BASE + result.address);
  else location.reload();
}
