import { truncate } from '../text/truncate.ts';
import { compileTemplate, type Template } from './template.ts';

/** Servers commonly refuse a header line of over 8 kB. */
const LONGEST_HEADER = 4000;
const CONTROL_CHARACTERS = /[\p{Cc}\u2028\u2029]+/gu;
const FINAL_URL_ENCODE = /\|\s*url_encode\s*(?=-?\}\})/g;
const FINAL_JSON = /\|\s*json\s*(?=-?\}\})/g;
/** Matches a field in a Go template, such as `{{.title}}`. ntfy accepts these in headers and expands them itself. */
const GO_FIELD = /\{\{(?:[^}"']*[\s(])?-?\.[a-z]/i;

/**
 * Compiles a URL template. The escape function passed to `render` must percent-encode each value exactly once. So a
 * final `url_encode` filter is removed, and the result of a final `json` filter, which would bypass escaping, is turned
 * into ordinary text.
 */
export function compileUrlTemplate(text: string): Template {
  // The original text is compiled first, so that an error's offset refers to what the user wrote.
  compileTemplate(text);
  return { ...compileTemplate(text.replace(FINAL_URL_ENCODE, '').replace(FINAL_JSON, '$&| append: "" ')), text };
}

/**
 * Compiles a template for an HTTP header. It renders one line of bounded length, with one character for each UTF-8
 * byte. Returns undefined if the text is not a Liquid template.
 */
export function compileHeaderTemplate(text: string): Template | undefined {
  if (!/\{[{%]/.test(text) || GO_FIELD.test(text)) return undefined;
  try {
    const template = compileTemplate(text);
    const render = (variables: object): string => {
      const line = template.render(variables).replace(CONTROL_CHARACTERS, ' ').trim();
      return Buffer.from(truncate(line, LONGEST_HEADER, Buffer.byteLength)).toString('latin1');
    };
    return { text, render, evaluate: render };
  } catch {
    return undefined;
  }
}
