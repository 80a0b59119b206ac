import type { YAMLError } from 'yaml';

/** A place where a config is not YAML, in words that say what to do about it. */
export interface SyntaxMistake {
  offset: number;
  message: string;
}

const HINTS: Record<string, string> = {
  TAB_AS_INDENT: 'YAML is indented with spaces, not tabs',
  DUPLICATE_KEY: 'this key appears twice',
  MULTIPLE_DOCS: 'a config is one YAML document, and a second one starts here',
  BLOCK_AS_IMPLICIT_KEY: 'this is not valid YAML: check the indentation, and put quotes around a value that holds ": "',
  BAD_DQ_ESCAPE: 'in double quotes a backslash starts an escape; put single quotes around this value',
  TAG_RESOLVE_FAILED: 'a value that starts with ! needs quotes around it',
  UNEXPECTED_TOKEN:
    'this is not valid YAML: check the indentation, and put single quotes around a value that starts with a quote or bracket',
};

/** A line's indentation, dashes and key, and then its value without a comment. */
const LINE = /^(\s*(?:- +)*(?:(?:[^\s'"{[#][^:]*|'[^']*'|"[^"]*"): +)?)(.*?)(?:\s+#[^}]*)?\s*$/;
/** Matches an unquoted template that YAML reads as a map, because of its first character or a colon in it. */
const BARE_TEMPLATE = /^\{[{%]|^(?!['"[{])(?=.*: ).*\{[{%]/;
/** In `[…]` or `{…}`, where the value ends before the line does. */
const LEADING_TEMPLATE = /^(?:\{\{.*?\}\}|\{%.*?%\})(?:[^,[\]{}]*(?:\{\{.*?\}\}|\{%.*?%\}))*(?:[^,[\]{}]*[^,[\]{}\s])?/;

/** An unquoted template causes further errors in the rest of its line and the next tokens, which are not reported. */
export function explainSyntax(errors: YAMLError[], text: string): SyntaxMistake[] {
  const lineOf = ({ pos }: YAMLError): number => text.slice(0, pos[0]).lastIndexOf('\n') + 1;
  const templates = errors.map((error) => unquotedTemplate(text, lineOf(error), error.pos[0]));
  const upset = new Set(errors.filter((_, index) => templates[index]).map(lineOf));
  const others = errors
    .filter((error) => !upset.has(lineOf(error)) && !(upset.size > 0 && error.code === 'UNEXPECTED_TOKEN'))
    .map(({ pos: [start], message, code }) => ({
      // A repeated key's position takes in the line break before it.
      offset: start + (code === 'DUPLICATE_KEY' ? Math.max(text.slice(start).search(/\S/), 0) : 0),
      message: HINTS[code] ?? message,
    }));
  return [...templates.filter((mistake) => mistake !== undefined), ...others];
}

function unquotedTemplate(text: string, lineStart: number, fault: number): SyntaxMistake | undefined {
  const [line = ''] = text.slice(lineStart).split('\n', 1);
  const [, before = '', value = ''] = LINE.exec(line) ?? [];
  // YAML opens a map at the first brace, and stumbles at the second.
  const [offset, template] = BARE_TEMPLATE.test(value)
    ? [lineStart + before.length, value]
    : [fault - 1, LEADING_TEMPLATE.exec(text.slice(fault - 1))?.[0]];
  if (!template) return undefined;
  return {
    offset,
    message: `YAML reads this template as a map; put it in quotes: '${template.replaceAll("'", "''")}'`,
  };
}
