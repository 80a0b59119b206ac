import { JsonScanner } from '../../status/json-scanner.ts';

const [OPEN_BRACE] = Buffer.from('{');

/** Cuts the objects out of the lists in a JSON object, as its bytes come in. One feed's file may not fit in memory. */
export class ItemCutter {
  readonly #scanner = new JsonScanner();
  /** The depth inside the object that is being read, if one is. */
  #itemDepth: number | undefined;
  #unfinished: Uint8Array[] = [];

  get isOpen(): boolean {
    return this.#scanner.depth > 0;
  }

  /** The texts of the objects that end in these bytes. */
  cut(bytes: Uint8Array): string[] {
    const items: string[] = [];
    let start = 0;
    for (let index = 0; index < bytes.length; index++) {
      const byte = bytes[index] ?? 0;
      const part = this.#scanner.read(byte);
      const { depth } = this.#scanner;
      if (this.#itemDepth === undefined) {
        if (part === 'open' && byte === OPEN_BRACE && depth > 1) [this.#itemDepth, start] = [depth, index];
      } else if (depth < this.#itemDepth) {
        items.push(Buffer.concat([...this.#unfinished.splice(0), bytes.subarray(start, index + 1)]).toString());
        this.#itemDepth = undefined;
      }
    }
    if (this.#itemDepth !== undefined) this.#unfinished.push(bytes.subarray(start));
    return items;
  }
}
