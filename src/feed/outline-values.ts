const OUTLINE_START = /<outline(?=\s+[\w:.-]+\s*=)/gi;
const UP_TO_VALUE = /[^<>"']*["']/y;

const NAME = /[\w:.-]+/.source;
const HTML_ATTRIBUTE = String.raw`\s+(?!xmlurl)${NAME}(?:\s*=\s*(?:"[^"<]*"|'[^'<]*'|[^\s"'<>&]+))?`;
/** Matches text that cannot occur inside a value. A value that seems to contain it is missing its closing quote. */
const BOUNDARY = String.raw`<outline\s+${NAME}\s*=|</outline>|\sxmlurl\s*=\s*["']`;
/**
 * Matches the text that follows an outline's tag. A `>` before it ends the outline, and not a truncated HTML tag inside
 * a value.
 */
const NEXT_OUTLINE = /\s*(?:<\/?outline|<\/body>\s*<\/opml)/.source;
/**
 * Matches a BOUNDARY, a whole HTML tag or a quote. HTML tags are matched so that they can be skipped, because their
 * quotes look like the end of one attribute and the start of the next.
 */
const VALUE_TOKEN = new RegExp(
  String.raw`(${BOUNDARY})|(?:<|&lt;)[a-z][\w:-]*(?:${HTML_ATTRIBUTE}){0,32}\s*/?(?:>|&gt;)(?!${NEXT_OUTLINE})|["']`,
  'gi',
);

const REST_OF_TAG = String.raw`(?:${NAME}\s*=\s*["']|/?>[^<"']*(?:<|$))`;
const AFTER_VALUE = new RegExp(String.raw`(?:\s+${NAME}=[^\s"'<>]+){0,8}\s*${REST_OF_TAG}`, 'y');
/**
 * The first quote in a value most likely ends it, so this looser pattern applies there. It also allows commas and
 * attributes without a value.
 */
const AFTER_PLAIN_VALUE = new RegExp(String.raw`(?:[\s,;]+${NAME}){0,2}[\s,;]+${REST_OF_TAG}`, 'y');

/**
 * Rewrites the quoted attribute values of each outline. Many exporters escape nothing in them, so a quote ends a value
 * only if the rest of a tag follows it. A value whose end is not found is left as it is.
 */
export function mapOutlineValues(opml: string, map: (value: string) => string): string {
  let result = '';
  let copied = 0;
  for (const { 0: opening, index } of opml.matchAll(OUTLINE_START)) {
    if (index < copied) continue;
    UP_TO_VALUE.lastIndex = index + opening.length;
    while (UP_TO_VALUE.test(opml)) {
      const start = UP_TO_VALUE.lastIndex;
      const end = endOfValue(opml, start);
      if (end === undefined) break;
      result += opml.slice(copied, start) + map(opml.slice(start, end));
      copied = end;
      UP_TO_VALUE.lastIndex = end + 1;
    }
  }
  return result + opml.slice(copied);
}

function endOfValue(opml: string, start: number): number | undefined {
  const quote = opml[start - 1];
  let isFirst = true;
  VALUE_TOKEN.lastIndex = start;
  for (let found = VALUE_TOKEN.exec(opml); found && !found[1]; found = VALUE_TOKEN.exec(opml)) {
    if (found[0] !== quote) continue;
    const { index } = found;
    if (isAt(AFTER_VALUE, opml, index + 1) || (isFirst && isAt(AFTER_PLAIN_VALUE, opml, index + 1))) return index;
    isFirst = false;
  }
  return undefined;
}

function isAt(pattern: RegExp, text: string, position: number): boolean {
  pattern.lastIndex = position;
  return pattern.test(text);
}
