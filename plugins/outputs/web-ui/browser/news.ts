import { find } from './page.ts';
import { ask } from './server.ts';

/** Announces the statuses that have arrived since the page was loaded, without changing the list. */
export class News {
  readonly #button = find('#news button');
  readonly #switch = 'Notification' in window ? find('#notify') : null;
  readonly #settingKey: string;
  #count = 0;
  #checking = Promise.resolve();
  #isQueued = false;

  constructor(private readonly view: DOMStringMap) {
    this.#settingKey = `notify ${view.title}`;
    this.#switch?.removeAttribute('hidden');
    this.#showSwitch();
  }

  /**
   * Asks the router how many statuses are new. However often this is called, at most one request is in flight and one
   * is queued.
   */
  check(): void {
    if (this.#isQueued) return;
    this.#isQueued = true;
    this.#checking = this.#checking.then(async () => {
      this.#isQueued = false;
      const { view = '', asOf = '', level } = this.view;
      const query = new URLSearchParams({ view, as_of: asOf, ...(level && { level }) });
      const answer = await ask<{ count: number }>(`/ui/news?${query}`).catch(() => undefined);
      if (answer) this.#announce(answer.count);
    });
  }

  async toggleNotifications(): Promise<void> {
    if (this.#notifies()) localStorage.removeItem(this.#settingKey);
    else if ((await Notification.requestPermission()) === 'granted') localStorage.setItem(this.#settingKey, 'yes');
    else throw new Error('The browser does not allow notifications from this site.');
    this.#showSwitch();
  }

  #announce(count: number): void {
    const text = `${count} new ${count === 1 ? 'status' : 'statuses'}`;
    if (this.#button) Object.assign(this.#button, { hidden: count === 0, textContent: `Show ${text}` });
    if (count > this.#count && this.#notifies() && !document.hasFocus()) {
      new Notification(this.view.title ?? '', { body: text, tag: this.#settingKey }).onclick = () => focus();
    }
    this.#count = count;
  }

  #notifies(): boolean {
    return (
      this.#switch !== null && Notification.permission === 'granted' && localStorage.getItem(this.#settingKey) !== null
    );
  }

  #showSwitch(): void {
    this.#switch?.setAttribute('aria-pressed', `${this.#notifies()}`);
  }
}
