import { decodeHTMLStrict } from 'entities/decode';

/**
 * Decodes the character references of XML and HTML, but only with their semicolons, as URLs need. Escaped HTML is mostly
 * made of four of them, which are told apart here, several times faster than by the table of all.
 */
export function decodeReferences(text: string): string {
  let result = '';
  let position = 0;
  for (let at = text.indexOf('&'); at >= 0; at = text.indexOf('&', position)) {
    const next = text.charAt(at + 1);
    const name = next === 'l' ? '&lt;' : next === 'g' ? '&gt;' : next === 'q' ? '&quot;' : '&amp;';
    result += text.slice(position, at);
    if (text.startsWith(name, at)) {
      result += next === 'l' ? '<' : next === 'g' ? '>' : next === 'q' ? '"' : '&';
      position = at + name.length;
    } else {
      const end = text.indexOf('&', at + 1);
      position = end < 0 ? text.length : end;
      result += decodeHTMLStrict(text.slice(at, position));
    }
  }
  return position === 0 ? text : result + text.slice(position);
}
