const [QUOTE, BACKSLASH, OPEN_BRACE, CLOSE_BRACE] = Buffer.from('"\\{}');

/** Cuts the objects out of the lists in a JSON object, as its bytes come in. One feed's file may not fit in memory. */
export class ItemCutter {
  /** How many braces are open, those of the outer object included. */
  #depth = 0;
  #isInString = false;
  #isEscaped = false;
  #unfinished: Uint8Array[] = [];

  get isOpen(): boolean {
    return this.#depth > 0;
  }

  /** The texts of the objects that end in these bytes. */
  cut(bytes: Uint8Array): string[] {
    const items: string[] = [];
    let start = 0;
    for (let index = 0; index < bytes.length; index++) {
      const byte = bytes[index];
      if (this.#isEscaped) this.#isEscaped = false;
      else if (byte === QUOTE) this.#isInString = !this.#isInString;
      else if (this.#isInString) this.#isEscaped = byte === BACKSLASH;
      else if (byte === OPEN_BRACE && ++this.#depth === 2) start = index;
      else if (byte === CLOSE_BRACE && --this.#depth === 1)
        items.push(Buffer.concat([...this.#unfinished.splice(0), bytes.subarray(start, index + 1)]).toString());
    }
    if (this.#depth > 1) this.#unfinished.push(bytes.subarray(start));
    return items;
  }
}
