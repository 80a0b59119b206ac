import type { Template } from 'busybird';
import { percentEncode } from '../../requests/escaping.ts';

const LONE_EXPRESSION = /^\s*\{\{(?:(?!\}\}).)*\}\}\s*$/s;
/** A scheme and a host that end before the first expression or tag. */
const FIXED_ORIGIN = /^https?:\/\/(?:(?!\{[{%])[^/?#])+(?=[/?#]|$)/i;
const DOT_SEGMENT = /^(?:\.|%2e){1,2}$/i;

/** The `url` of a lookup. */
export interface Address {
  /** True if the status supplies the whole URL, which is then untrusted. */
  isFromStatus: boolean;
  /** Returns undefined if the status should supply the URL but has none. */
  render(variables: object): string | undefined;
}

/**
 * Parses the `url` option. Throws if a status could choose the host of a request that carries the user's credentials.
 */
export function addressOf(url: Template): Address {
  if (LONE_EXPRESSION.test(url.text)) return { isFromStatus: true, render: (variables) => whole(url, variables) };
  if (!URL.canParse(FIXED_ORIGIN.exec(url.text.trim())?.[0] ?? '')) {
    throw new Error(
      '"url" must start with http:// or https:// and a fixed host, as in https://example.org/{{ id }}, or be one expression, such as {{ link }}',
    );
  }
  return { isFromStatus: false, render: (variables) => filledIn(url, variables) };
}

function whole(template: Template, variables: object): string | undefined {
  const text = template.render(variables).trim();
  if (text === '') return undefined;
  const url = URL.parse(text);
  if (!url || !/^https?:$/.test(url.protocol)) throw new Error('"url" gave no http or https address');
  return Object.assign(url, { username: '', password: '', hash: '' }).href;
}

/**
 * Renders the URL with its values percent-encoded. A value could still lead to another path by making a segment `.`,
 * `..` or empty, so those cases throw.
 */
function filledIn(template: Template, variables: object): string {
  const address = template.render(variables, percentEncode).trim();
  const segments = segmentsOf(address);
  const dots = segments.find((segment) => DOT_SEGMENT.test(segment));
  if (dots) throw new Error(`the address would have "${dots}" as a segment of its path`);
  const withNoValueEmpty = segmentsOf(template.render(variables, () => 'value').trim());
  if (segments.some((segment, index) => segment === '' && withNoValueEmpty[index]))
    throw new Error('a value in the path of the address is empty');
  return address;
}

function segmentsOf(address: string): string[] {
  return address.replace(/[?#].*/s, '').split('/');
}
