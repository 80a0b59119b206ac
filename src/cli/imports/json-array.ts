import { JsonScanner } from '../../status/json-scanner.ts';

export interface ArrayItem {
  /** Counted from 1. */
  number: number;
  text: string;
}

/** Cuts JSON arrays into their items as the lines come in. Whether an item is valid is for the parser to say. */
export class ArrayCutter {
  readonly #scanner = new JsonScanner();
  #text = '';
  #count = 0;

  get isOpen(): boolean {
    return this.#scanner.depth > 0;
  }

  /** The items that end on this line. */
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
    // A string ends with its line at the latest.
    this.#scanner.abandonString();
    this.#text += `${line.slice(start)}\n`;
    if (!this.isOpen) yield* this.flush();
  }

  /** What has been read since the last item, unless that is only space. */
  *flush(): Generator<ArrayItem> {
    const text = this.#text;
    this.#text = '';
    if (/[^ \t\n]/.test(text)) yield { number: ++this.#count, text };
  }
}
