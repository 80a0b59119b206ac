// biome-ignore lint/suspicious/noControlCharactersInRegex: they are what it looks for
const CONTROLS = /[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]/g;
const UNTIDY_SPACE = /\s{2,}|[^\S ]/g;
const MAY_BE_UNTIDY = /[^ -~]| {2}/;

export function hasControls(text: string): boolean {
  return text.search(CONTROLS) >= 0;
}

/** Removes control characters other than tabs and line ends. Vertical tab, form feed and NEL become a space. */
export function stripControls(text: string): string {
  if (!hasControls(text)) return text;
  return text.replace(CONTROLS, (control) => ('\v\f\x85'.includes(control) ? ' ' : ''));
}

/** Makes one trimmed line of a text, with single spaces and no control characters. */
export function collapseSpace(text: string): string {
  if (!MAY_BE_UNTIDY.test(text)) return text.trim();
  return stripControls(text).replace(UNTIDY_SPACE, ' ').trim();
}
