import { showRelativeTimes } from './actions.ts';
import { buttonOf, find, findAll } from './page.ts';
import { ask } from './server.ts';

/** Shows or hides a card's content. Resolves with whether it is open now. */
export async function toggleContent(card: HTMLElement): Promise<boolean> {
  const [content, button] = [find('.content', card), buttonOf('open', card)];
  if (content && button && !content.hasChildNodes()) {
    await fill(content, 'content', card);
    for (const link of findAll('a:not([href^="#"])', content)) link.setAttribute('target', '_blank');
  }
  const opens = card.classList.toggle('open');
  if (content && button) {
    content.hidden = !opens;
    button.ariaExpanded = `${opens}`;
    button.textContent = opens ? 'Close' : 'Open';
  }
  return opens;
}

/**
 * Shows or hides a card's `why`, its edits, or the later reports of its story. These can change, so they are fetched
 * each time they are shown.
 */
export async function togglePart(name: 'why' | 'changes' | 'also', card: HTMLElement): Promise<void> {
  const part = find(`:scope > .${name}`, card) as HTMLElement;
  if (part.hidden) await fill(part, name, card);
  showRelativeTimes(part);
  part.hidden = !part.hidden;
  buttonOf(name, card)?.setAttribute('aria-expanded', `${!part.hidden}`);
}

async function fill(
  part: HTMLElement,
  route: string,
  { dataset: { timeline = '', id = '' } }: HTMLElement,
): Promise<void> {
  part.innerHTML = (await ask<{ html: string }>(`/ui/${route}?${new URLSearchParams({ timeline, id })}`)).html;
}
