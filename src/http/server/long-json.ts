/** Reads megabytes of JSON. Each function is a generator that yields wherever other work may run. */
import { BadInputError, messageOf } from '../../status/errors.ts';
import { parseJson } from '../../status/json.ts';
import { checkContainers, MAX_VALUES } from '../../status/json-limits.ts';
import { JsonScanner } from '../../status/json-scanner.ts';
import { LARGEST_BATCH, MAX_DEPTH } from '../../status/normalize.ts';

const PLACE = /(?<= at position )(\d+)(?: \(line \d+ column \d+\))?$/;
/** An error quotes the text around its fault, which may reach this many runs to either side. */
const QUOTED_RUNS = 2;

/** Gives what `parseJson` gives for these pieces, joined. A list is parsed in runs of items, and any other value at once. */
export function* parseLongJson(pieces: string[]): Generator<void, unknown> {
  const isList = pieces.find((piece) => piece.trim() !== '')?.trimStart()[0] === '[';
  const runs = yield* cutIntoRuns(pieces, new BodyScanner(isList));
  if (!isList || runs.length === 1) return parseJson(runs.join(''));
  const items: unknown[] = [];
  for (let index = 0; index < runs.length; index++) {
    for (const item of parseRun(runs, index)) items.push(item);
    yield;
  }
  return items;
}

/** Cuts the text anew, so that each run but the first starts with a comma of the outermost value. */
function* cutIntoRuns(pieces: string[], scanner: BodyScanner): Generator<void, string[]> {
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

/** Refuses a body while reading it, since parsing one that is past a limit could take seconds, or all the memory. */
class BodyScanner {
  readonly #json = new JsonScanner();
  #hasEnded = false;
  /** The number of the status that is being read, and how many values came before that status. */
  #number = 1;
  #valuesBefore: number;

  constructor(private readonly isList: boolean) {
    this.#valuesBefore = isList ? 1 : 0;
  }

  /** Reads the next piece, and returns the place of its last comma between two items of the outermost list. */
  read(piece: string): number | undefined {
    const json = this.#json;
    let comma: number | undefined;
    for (let at = 0; at < piece.length; at++) {
      const part = json.read(piece.charCodeAt(at));
      if (part === 'text') continue;
      this.#checkLimits();
      if (part === 'close' && json.depth === 0) this.#hasEnded = true;
      if (part !== 'comma' || json.depth !== 1 || !this.isList || this.#hasEnded) continue;
      comma = at;
      this.#number += 1;
      this.#valuesBefore = json.values;
    }
    return comma;
  }

  #checkLimits(): void {
    const { depth, values } = this.#json;
    // The list around the statuses is one more level.
    if (depth > MAX_DEPTH + 1) throw new BadInputError(`the body is nested deeper than the limit of ${MAX_DEPTH}`);
    // A smaller body is safe to parse, and a plugin's route may want a longer list than a batch.
    if (values <= MAX_VALUES) return;
    if (this.#number > LARGEST_BATCH)
      throw new BadInputError(`the batch has more statuses than the limit of ${LARGEST_BATCH}`);
    if (values - this.#valuesBefore > MAX_VALUES)
      throw new BadInputError(`status ${this.#number}: it has more values than the limit of ${MAX_VALUES}`);
    // Statuses are copied on their way to the store, so a batch may have no more lists and objects than one status.
    checkContainers(this.#json, MAX_VALUES);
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
    // This error would quote the run, with brackets that the client never sent, so a better one is made below.
  }
  const first = Math.max(index - QUOTED_RUNS, 0);
  const start = runs.slice(0, first).reduce((sum, run) => sum + run.length, 0);
  return parseExcerpt(opened(first, index + 1 + QUOTED_RUNS), start);
}

/** Parsing the text around the first fault throws the same error as parsing the whole text would. */
function parseExcerpt(excerpt: string, start: number): unknown[] {
  try {
    return JSON.parse(excerpt);
  } catch (error) {
    throw new SyntaxError(messageOf(error).replace(PLACE, (_, place: string) => String(start + Number(place))));
  }
}
