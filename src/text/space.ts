// biome-ignore lint/suspicious/noControlCharactersInRegex: they are what it looks for
const CONTROLS = /[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]/g;
const UNTIDY_SPACE = /\s{2,}|[^\S ]/g;

/** Removes control characters other than tabs and line ends. Those that break a line become a space. */
export function stripControls(text: string): string {
  if (text.search(CONTROLS) < 0) return text;
  return text.replace(CONTROLS, (control) => ('\v\f\x85'.includes(control) ? ' ' : ''));
}

/** Makes one trimmed line of a text, with single spaces and no control characters. */
export function collapseSpace(text: string): string {
  return stripControls(text).replace(UNTIDY_SPACE, ' ').trim();
}
