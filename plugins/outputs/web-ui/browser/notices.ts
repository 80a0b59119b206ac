import { element, find } from './page.ts';

/** The foot of the window has one line of each kind, so that a notice never displaces one of another kind. */
type NoticeKind = 'outcome' | 'outage' | 'undo';

/** Shows the line of this kind, or with no parts takes it away. */
export function setNotice(kind: NoticeKind, ...parts: (Node | string)[]): void {
  const [old, line] = [find(`#notice .${kind}`), element('span', kind, ...parts)];
  // A screen reader would read the same words out again.
  if (parts.length === 1 && old?.textContent === line.textContent) return;
  old?.remove();
  if (parts.length > 0) find('#notice')?.append(line);
}

/** Says what came of the last command. */
export function tell(...parts: (Node | string)[]): void {
  setNotice('outcome', ...parts);
}

export function report(error: unknown): void {
  tell(error instanceof Error ? error.message : String(error));
}
