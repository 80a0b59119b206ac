import { isRecord, stringifyJson, type Template } from 'busybird';
import { escapeFor } from '../../requests/escaping.ts';

const JSON_TYPE = 'application/json';
const FORM_TYPE = 'application/x-www-form-urlencoded';
/**
 * Matches a template that starts with `[`, or with a `{` that does not open Liquid's `{{` or `{%`, or that is a single
 * expression ending in the `json` filter.
 */
const JSON_TEMPLATE = /^\s*(?:\[|\{(?![{%])|\{\{[^}]*\|\s*json\s*-?\}\}\s*$)/;
const FORM_TEMPLATE = /^[^\s=&{]+=/;
const LIQUID_TAG = /\{%.*?%\}/gs;

/** The `body` of a lookup. */
export interface LookupBody {
  type: string;
  render(variables: object): string;
}

/** `written` is a template, or YAML whose texts are templates. `givenType` is the content type in `headers`, if any. */
export function bodyOf(written: unknown, givenType: string | undefined): LookupBody {
  if (isTemplate(written)) {
    const type = givenType ?? guessContentType(written.text.replace(LIQUID_TAG, ''));
    return { type, render: (variables) => written.render(variables, escapeFor(type)) };
  }
  const type = givenType ?? JSON_TYPE;
  if (!/json/i.test(type)) throw new Error('a "body" in YAML is sent as JSON; for another content type, write a text');
  return { type, render: (variables) => stringifyJson(evaluate(written, variables)) };
}

function guessContentType(text: string): string {
  if (JSON_TEMPLATE.test(text)) return JSON_TYPE;
  return FORM_TEMPLATE.test(text) ? FORM_TYPE : 'text/plain; charset=utf-8';
}

function evaluate(part: unknown, variables: object): unknown {
  if (isTemplate(part)) return part.evaluate(variables) ?? null;
  if (Array.isArray(part)) return part.map((item) => evaluate(item, variables));
  if (!isRecord(part)) return part;
  return Object.fromEntries(Object.entries(part).map(([key, value]) => [key, evaluate(value, variables)]));
}

function isTemplate(value: unknown): value is Template {
  return isRecord(value) && typeof value.evaluate === 'function';
}
