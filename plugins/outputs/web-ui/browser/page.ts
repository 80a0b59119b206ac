export const BASE = document.body.dataset.base ?? '';
export const MAY_WRITE = document.body.dataset.readOnly === undefined;

/** The handlers of commands, by the name that a button's `data-command` or a key gives. */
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

/** Returns a key that uniquely identifies a card's status. */
export function keyOf({ dataset }: HTMLElement): string {
  return `${dataset.timeline}/${dataset.id}`;
}

/** Finds a card's own button, ignoring the buttons of the reports nested inside the card. */
export function buttonOf(command: string, card: HTMLElement): HTMLElement | null {
  return find(`:scope > .actions > [data-command=${command}]`, card);
}

/** Returns the y coordinate at which the visible list starts, just below the toolbar. */
export function viewTop(): number {
  return find('#toolbar')?.offsetHeight ?? 0;
}
