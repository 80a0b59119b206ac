import { JsonScanner } from '../../status/json-scanner.ts';

export interface ArrayItem {
  /** The item's position in the array, counted from 1. */
  number: number;
  text: string;
}

/** Splits JSON arrays into their items, a line at a time. It does not check that the items are valid JSON. */
export class ArrayCutter {
  readonly #scanner = new JsonScanner();
  #text = '';
  #count = 0;

  get isOpen(): boolean {
    return this.#scanner.depth > 0;
  }

  /** Reads one line, and yields the items that end on it. */
  *cut(line: string): Generator<ArrayItem> {
    let start = 0;
    for (let index = 0; index < line.length; index++) {
      const { depth } = this.#scanner;
      const part = this.#scanner.read(line.charCodeAt(index));
      if (part === 'text') continue;
      const token = line[index];
      const isOuter = depth === 0 ? token === '[' : depth === 1 && (token === ',' || token === ']');
      const endsItem = token === '}' && depth === 2;
      if (!isOuter && !endsItem) continue;
      this.#text += line.slice(start, endsItem ? index + 1 : index);
      start = index + 1;
      yield* this.flush();
    }
    // A JSON string cannot span lines, so a string that is still open here is treated as ended.
    this.#scanner.abandonString();
    this.#text += `${line.slice(start)}\n`;
    if (!this.isOpen) yield* this.flush();
  }

  /** Yields the text read since the last item as a new item, unless that text is only white space. */
  *flush(): Generator<ArrayItem> {
    const text = this.#text;
    this.#text = '';
    if (/[^ \t\n]/.test(text)) yield { number: ++this.#count, text };
  }
}
