const [QUOTE, BACKSLASH, COMMA, COLON, OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from('"\\,:[]{}');
const SPACE = 0x20;

/**
 * The role of a character in JSON. `text` is any part of a string, including its quotes, and `word` is any part of a
 * number or a literal.
 */
export type JsonPart = 'open' | 'close' | 'comma' | 'colon' | 'text' | 'word' | 'space';

/**
 * Tracks the structure of JSON a character at a time, without building any value. It takes either UTF-16 code units or
 * UTF-8 bytes, and does not check that the JSON is valid.
 */
export class JsonScanner {
  /** How many lists and objects are open. */
  depth = 0;
  /** How many lists and objects have begun. */
  containers = 0;
  /** How many values of any kind have begun. An object key counts as a value until its colon is read. */
  values = 0;
  #state: 'between' | 'word' | 'string' | 'escape' = 'between';

  get isInString(): boolean {
    return this.#state === 'string' || this.#state === 'escape';
  }

  read(code: number): JsonPart {
    if (this.#state === 'string') {
      if (code === QUOTE) this.#state = 'between';
      else if (code === BACKSLASH) this.#state = 'escape';
      return 'text';
    }
    if (this.#state !== 'escape') return this.#readOutsideString(code);
    this.#state = 'string';
    return 'text';
  }

  /** Gives up on a string that was cut short, so that what follows is read as structure again. */
  abandonString(): void {
    this.#state = 'between';
  }

  #readOutsideString(code: number): JsonPart {
    const wasInWord = this.#state === 'word';
    this.#state = 'between';
    switch (code) {
      case QUOTE:
        this.#state = 'string';
        this.values += 1;
        return 'text';
      case OPEN_LIST:
      case OPEN_OBJECT:
        this.depth += 1;
        this.containers += 1;
        this.values += 1;
        return 'open';
      case CLOSE_LIST:
      case CLOSE_OBJECT:
        this.depth = Math.max(this.depth - 1, 0);
        return 'close';
      case COMMA:
        return 'comma';
      case COLON:
        this.values -= 1;
        return 'colon';
      default:
        if (code <= SPACE) return 'space';
        this.#state = 'word';
        if (!wasInWord) this.values += 1;
        return 'word';
    }
  }
}
