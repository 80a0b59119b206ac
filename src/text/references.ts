import { decodeHTMLStrict } from 'entities/decode';

/**
 * Decodes the character references of XML and HTML. A reference must end in a semicolon, so that query strings in URLs
 * stay intact. Escaped HTML mostly uses `&lt;`, `&gt;`, `&quot;` and `&amp;`, so these four have a fast path that is
 * several times faster than the full table.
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
