import { truncate } from '../text/truncate.ts';
import { compileTemplate, type Template } from './template.ts';

/** Servers commonly refuse a header line of over 8 kB. */
const LONGEST_HEADER = 4000;
const CONTROL_CHARACTERS = /[\p{Cc}\u2028\u2029]+/gu;
const FINAL_URL_ENCODE = /\|\s*url_encode\s*(?=-?\}\})/g;
const FINAL_JSON = /\|\s*json\s*(?=-?\}\})/g;
/** A field in a Go template, such as `{{.title}}`. ntfy takes these in headers, and fills them in itself. */
const GO_FIELD = /\{\{(?:[^}"']*[\s(])?-?\.[a-z]/i;

/**
 * A template of an address, whose values are each percent-encoded once by the escape given to `render`. So a final
 * `url_encode` is taken off, and a final `json`, which no escape would touch, is made plain text.
 */
export function compileUrlTemplate(text: string): Template {
  // A mistake is located in the text as it was written.
  compileTemplate(text);
  return { ...compileTemplate(text.replace(FINAL_URL_ENCODE, '').replace(FINAL_JSON, '$&| append: "" ')), text };
}

/** A template that gives one line of bounded length, as the bytes of its UTF-8. Gives undefined if the text is not Liquid. */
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
