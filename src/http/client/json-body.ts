import { BadInputError, messageOf } from '../../status/errors.ts';
import { isRecord, parseJson, stringifyJson } from '../../status/json.ts';
import { parseBoundedJson } from '../../status/json-limits.ts';
import { Thread } from '../../system/thread/thread.ts';
import { TimeSlice } from '../../system/time-slice.ts';
import { decodeText } from '../../text/decode.ts';

/** In bytes: a body up to this size is parsed in a moment. */
const LARGE = 1_000_000;
/** In characters. */
const PIECE_SIZE = 250_000;
/** Each level that is taken apart costs one more pass over the whole. */
const DEEPEST_SPLIT = 8;
/** What sites put before their JSON so that no page can run it as a script: `)]}',`, `while(1);`, `{}&&` and the like. */
const GUARD =
  /^\s*(?:[)\]}]{3}'?,?|(?:while ?\((?:1|true)\)|for ?\(; ?; ?\));(?:<\/x>)?|(?:\{\} ?)?&&|throw [^;\n]{1,80};(?: ?<[^>\n]{1,40}>)?){1,2}/;

type Container = Record<string, unknown>;

/** Members of the list or object at `path`, as the JSON of their keys and values, which keeps long integers. */
interface JsonChunk {
  path: string[];
  members: string;
}

const thread = new Thread(import.meta.url, jsonInPieces);

export function readJson(body: Uint8Array, contentType: string | undefined): unknown {
  const text = decodeText(body, contentType).replace(GUARD, '');
  try {
    return parseBoundedJson(text);
  } catch (error) {
    if (error instanceof BadInputError) throw error;
    const got = text.trim() === '' ? 'it is empty' : /^\s*</.test(text) ? 'it is HTML or XML' : messageOf(error);
    throw new BadInputError(`the answer is not JSON: ${got}`);
  }
}

/** A large body is checked and cut up in another thread, and put together here a piece at a time. */
export async function readJsonAsync(
  body: Uint8Array,
  contentType: string | undefined,
  signal?: AbortSignal,
): Promise<unknown> {
  if (body.length <= LARGE) return readJson(body, contentType);
  const root: Container = {};
  const pieces = await thread.run([body, contentType], signal);
  const slice = new TimeSlice();
  for (const { path, members } of pieces) {
    if (slice.isUp) await slice.next();
    const container = path.reduce((outer, key) => outer[key] as Container, root);
    // Assigning would take a key `__proto__` for the prototype.
    for (const [key, value] of parseJson(members) as [string, unknown][])
      Object.defineProperty(container, key, { value, enumerable: true, writable: true, configurable: true });
  }
  return root.json;
}

export function* jsonInPieces(body: Uint8Array, contentType: string | undefined): Generator<JsonChunk> {
  yield* piecesOf({ json: readJson(body, contentType) }, []);
}

function* piecesOf(container: object, path: string[]): Generator<JsonChunk> {
  let members: string[] = [];
  let size = 0;
  for (const [key, value] of Object.entries(container)) {
    const whole = stringifyJson([key, value]);
    const isSplit =
      whole.length > PIECE_SIZE && path.length < DEEPEST_SPLIT && (isRecord(value) || Array.isArray(value));
    members.push(isSplit ? stringifyJson([key, Array.isArray(value) ? [] : {}]) : whole);
    size += whole.length;
    if (size <= PIECE_SIZE) continue;
    yield { path, members: `[${members}]` };
    members = [];
    size = 0;
    if (isSplit) yield* piecesOf(value, [...path, key]);
  }
  yield { path, members: `[${members}]` };
}
