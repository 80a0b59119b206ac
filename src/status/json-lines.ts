import { messageOf } from './errors.ts';
import { parseJson } from './json.ts';

/** Where one indented JSON value ends and the next begins, as jq prints them. */
const BETWEEN_INDENTED = /(?<=^(?:[}\]]|\{\}|\[\]))\n/m;

/** Reads what a command printed: one JSON value, or several that each start on a new line. */
export function parseJsonLines(output: string): unknown[] {
  const text = output.replace(/\r\n?/g, '\n');
  try {
    return [parseJson(text)];
  } catch {
    let line = 1;
    return text.split(/^\s*[{[] *\n/.test(text) ? BETWEEN_INDENTED : '\n').flatMap((part) => {
      const start = line;
      line += part.split('\n').length;
      return part.trim() === '' ? [] : [readValue(part.trim(), start)];
    });
  }
}

function readValue(text: string, line: number): unknown {
  try {
    return parseJson(text);
  } catch (error) {
    const place = text.includes('\n') ? `the output from line ${line}` : `line ${line} of the output`;
    throw new Error(`${place} is not JSON: ${messageOf(error)}`);
  }
}
