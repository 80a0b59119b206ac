const ELLIPSIS = '…';

let graphemes: Intl.Segmenter | undefined;

/**
 * Cuts a text between two graphemes and appends "…", so that the result measures at most `max`. A text that fits is
 * returned as it is. `measure` must not shrink as a text grows.
 *
 * @example
 * truncate('crème brûlée', 9, Buffer.byteLength); // 'crème…'
 */
export function truncate(text: string, max: number, measure: (text: string) => number = lengthOf): string {
  if (measure(text) <= max) return text;
  if (measure(ELLIPSIS) > max) return '';

  let fits = 0;
  let overflows = text.length;
  while (overflows - fits > 1) {
    const middle = (fits + overflows) >>> 1;
    if (measure(text.slice(0, codePointStart(text, middle)) + ELLIPSIS) <= max) fits = middle;
    else overflows = middle;
  }
  return text.slice(0, graphemeStart(text, fits)).trimEnd() + ELLIPSIS;
}

function lengthOf(text: string): number {
  return text.length;
}

function codePointStart(text: string, index: number): number {
  return (text.codePointAt(index - 1) ?? 0) > 0xffff ? index - 1 : index;
}

function graphemeStart(text: string, index: number): number {
  if (text.charCodeAt(index - 1) < 0x80 && text.charCodeAt(index) < 0x80) return index;
  graphemes ??= new Intl.Segmenter('en');
  return graphemes.segment(text.slice(0, index + 2)).containing(index)?.index ?? 0;
}
