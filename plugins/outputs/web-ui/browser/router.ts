import { findAll } from './page.ts';
import { ask } from './server.ts';

const UNITS = [
  ['day', 86_400],
  ['hour', 3600],
  ['minute', 60],
] as const;

/** Rewrites each `<time>` as a distance from now. */
export function showDistances(): void {
  const words = new Intl.RelativeTimeFormat('en', { numeric: 'auto' });
  for (const time of findAll('time')) {
    const date = new Date(time.getAttribute('datetime') ?? '');
    const seconds = (date.getTime() - Date.now()) / 1000;
    const [unit, size] = UNITS.find(([, length]) => Math.abs(seconds) >= length) ?? ['second', 1];
    time.textContent = words.format(Math.round(seconds / size), unit);
    time.title = date.toLocaleString();
  }
}

/** Does what a button of the router's page stands for, and shows the outcome. */
export async function act(button?: HTMLElement): Promise<void> {
  button?.toggleAttribute('disabled', true);
  await ask(`/ui/${button?.dataset.route}`, button?.dataset.body).finally(() => button?.removeAttribute('disabled'));
  location.reload();
}
