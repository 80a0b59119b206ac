import { element, find } from './page.ts';

/**
 * The bottom of the window has one line for each kind of notice, so that a notice never replaces a notice of another
 * kind.
 */
type NoticeKind = 'outcome' | 'outage' | 'undo';

/** Shows a notice of this kind, or removes it if no parts are given. */
export function setNotice(kind: NoticeKind, ...parts: (Node | string)[]): void {
  const [old, line] = [find(`#notice .${kind}`), element('span', kind, ...parts)];
  // An unchanged notice is not replaced, because a screen reader would read it out again.
  if (parts.length === 1 && old?.textContent === line.textContent) return;
  old?.remove();
  if (parts.length > 0) find('#notice')?.append(line);
}

/** Shows the outcome of the last command. */
export function showMessage(...parts: (Node | string)[]): void {
  setNotice('outcome', ...parts);
}

export function report(error: unknown): void {
  showMessage(error instanceof Error ? error.message : String(error));
}
