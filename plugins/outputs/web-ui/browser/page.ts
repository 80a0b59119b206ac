export const BASE = document.body.dataset.base ?? '';
export const MAY_WRITE = document.body.dataset.readOnly === undefined;

/** What a button's `data-command` or a key sets off. */
export type Commands = Record<string, (button?: HTMLElement) => unknown>;

export function find(selector: string, within: ParentNode = document): HTMLElement | null {
  return within.querySelector(selector);
}

export function findAll(selector: string, within: ParentNode = document): HTMLElement[] {
  return [...within.querySelectorAll<HTMLElement>(selector)];
}

export function element(tag: string, className: string, ...children: (Node | string)[]): HTMLElement {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

/** Tells the status of a card from all others. */
export function keyOf({ dataset }: HTMLElement): string {
  return `${dataset.timeline}/${dataset.id}`;
}

/** A card's own button, and not that of a report inside the card. */
export function buttonOf(command: string, card: HTMLElement): HTMLElement | null {
  return find(`:scope > .actions > [data-command=${command}]`, card);
}

/** Where the part of the window that shows statuses begins. */
export function viewTop(): number {
  return find('#toolbar')?.offsetHeight ?? 0;
}
