/** Reads megabytes of JSON. Each function is a generator that yields where other work may have a turn. */
import { BadInputError, messageOf } from '../../status/errors.ts';
import { parseJson } from '../../status/json.ts';
import { MAX_DEPTH } from '../../status/normalize.ts';

const [QUOTE, BACKSLASH, COMMA, OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from('"\\,[]{}');
const PLACE = /(?<= at position )(\d+)(?: \(line \d+ column \d+\))?$/;
/** An error quotes the text around its fault, which may reach this many runs to either side. */
const QUOTED_RUNS = 2;

/** Gives what `parseJson` gives for these pieces, joined. A list is parsed in runs of items, and any other value at once. */
export function* parseLongJson(pieces: string[]): Generator<void, unknown> {
  const runs = yield* cutIntoRuns(pieces);
  const isList = pieces.find((piece) => piece.trim() !== '')?.trimStart()[0] === '[';
  if (!isList || runs.length === 1) return parseJson(runs.join(''));
  const items: unknown[] = [];
  for (let index = 0; index < runs.length; index++) {
    for (const item of parseRun(runs, index)) items.push(item);
    yield;
  }
  return items;
}

/** Cuts the text anew, so that each run but the first starts with a comma of the outermost value. */
function* cutIntoRuns(pieces: string[]): Generator<void, string[]> {
  const scanner = new Scanner();
  const runs: string[] = [];
  let run = '';
  for (const piece of pieces) {
    const comma = scanner.read(piece);
    if (comma !== undefined) runs.push(run + piece.slice(0, comma));
    run = comma === undefined ? run + piece : piece.slice(comma);
    yield;
  }
  return [...runs, run];
}

/** Follows the brackets of a text. It refuses deep ones, as megabytes of those would take seconds to parse. */
class Scanner {
  #depth = 0;
  #inString = false;
  #isEscaped = false;
  #hasEnded = false;

  /** Reads the next piece, and returns the place of its last comma that belongs to the outermost value. */
  read(piece: string): number | undefined {
    let comma: number | undefined;
    let inString = this.#inString;
    let at = this.#isEscaped ? 1 : 0;
    for (; at < piece.length; at++) {
      const code = piece.charCodeAt(at);
      if (code === QUOTE) inString = !inString;
      else if (inString) at += code === BACKSLASH ? 1 : 0;
      else if (code === COMMA && this.#depth === 1 && !this.#hasEnded) comma = at;
      else this.#follow(code);
    }
    this.#inString = inString;
    this.#isEscaped = at > piece.length;
    return comma;
  }

  #follow(code: number): void {
    if ((code === CLOSE_LIST || code === CLOSE_OBJECT) && --this.#depth === 0) this.#hasEnded = true;
    // The list around the statuses is one more level.
    if ((code === OPEN_LIST || code === OPEN_OBJECT) && ++this.#depth > MAX_DEPTH + 1) {
      throw new BadInputError(`the body is nested deeper than the limit of ${MAX_DEPTH}`);
    }
  }
}

function parseRun(runs: string[], index: number): unknown[] {
  const opened = (from: number, to: number): string => {
    const text = runs.slice(from, to).join('');
    return from === 0 ? text : `[${text.slice(1)}`;
  };
  try {
    const items = parseJson(opened(index, index + 1) + (index < runs.length - 1 ? ']' : '')) as unknown[];
    if (items.length > 0) return items;
  } catch {
    // Its message would tell of the run, with brackets that the client never sent.
  }
  const first = Math.max(index - QUOTED_RUNS, 0);
  const start = runs.slice(0, first).reduce((sum, run) => sum + run.length, 0);
  return parseExcerpt(opened(first, index + 1 + QUOTED_RUNS), start);
}

/** For the text around the first fault, it throws what parsing all the text would. */
function parseExcerpt(excerpt: string, start: number): unknown[] {
  try {
    return JSON.parse(excerpt);
  } catch (error) {
    throw new SyntaxError(messageOf(error).replace(PLACE, (_, place: string) => String(start + Number(place))));
  }
}
