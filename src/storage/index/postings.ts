/** A posting list holds ascending row numbers of a segment, delta-encoded as varints of 7 bits a byte. */

/** Writes posting lists into a growing buffer. */
export class PostingWriter {
  #bytes = Buffer.allocUnsafeSlow(4096);
  #last = 0;
  length = 0;

  /** Begins another list. */
  start(): void {
    this.#last = 0;
  }

  add(row: number): void {
    if (this.length + 5 > this.#bytes.length) this.#bytes = Buffer.concat([this.#bytes], 2 * this.#bytes.length);
    let rest = row - this.#last;
    for (; rest > 0x7f; rest >>>= 7) this.#bytes[this.length++] = (rest & 0x7f) | 0x80;
    this.#bytes[this.length++] = rest;
    this.#last = row;
  }

  get bytes(): Buffer {
    return this.#bytes.subarray(0, this.length);
  }
}

export function eachRow(bytes: Uint8Array, start: number, end: number, visit: (row: number) => void): void {
  for (let at = start, row = 0; at < end; ) {
    let byte = 0x80;
    for (let shift = 0; byte > 0x7f; shift += 7) {
      byte = bytes[at++] ?? 0;
      row += (byte & 0x7f) << shift;
    }
    visit(row);
  }
}
