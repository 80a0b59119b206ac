import type { FastifyInstance } from 'fastify';
import { BadInputError, messageOf } from '../../status/errors.ts';
import { parseJson } from '../../status/json.ts';
import { TimeSlice } from '../../system/time-slice.ts';
import { decodeUnicode, decodeUnicodeInPieces } from '../../text/decode.ts';
import { parseLongJson } from './long-json.ts';

const BARE_TYPE = /^[\w.+-]+\/[\w.+-]+/;
const WELL_FORMED_TYPE = /^[\w.+-]+\/[\w.+-]+(?: *; *[\w-]+=(?:[\w.+'-]+|"[ !#-[\]-~]*"))*$/;
/** Shorter JSON is parsed quickly however deep it is, and then its statuses are checked. */
const LONG = 100_000;

/**
 * `curl -d` labels JSON as a form, so the content type is ignored. A plugin that wants another parser adds it in its
 * scope.
 */
export function readBodiesAsJson(app: FastifyInstance): void {
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', { parseAs: 'buffer' }, (request, body: Buffer, done) => {
    // A request for an unknown route is answered with 404, whatever its body is.
    if (request.is404) return done(null);
    if (body.length >= LONG) return inSlices(readLongBody(body));
    try {
      done(null, readBody(body));
    } catch (error) {
      done(error as Error);
    }
  });
  // Fastify answers a malformed type with 415 before it looks for a parser.
  app.addHook('onRequest', ({ raw: { headers } }, _, done) => {
    const type = headers['content-type'];
    if (type !== undefined && !WELL_FORMED_TYPE.test(type)) {
      headers['content-type'] = BARE_TYPE.exec(type)?.[0] ?? 'application/octet-stream';
    }
    done();
  });
}

function readBody(body: Buffer): unknown {
  const text = checkText(decodeUnicode(body));
  try {
    return isBlank(text) ? undefined : parseJson(text);
  } catch (error) {
    throw explain(error);
  }
}

function* readLongBody(body: Buffer): Generator<void, unknown> {
  const pieces = checkText(yield* decodeUnicodeInPieces(body));
  if (pieces.every(isBlank)) return undefined;
  const length = pieces.reduce((sum, piece) => sum + piece.length, 0);
  try {
    return length < LONG ? parseJson(pieces.join('')) : yield* parseLongJson(pieces);
  } catch (error) {
    throw explain(error);
  }
}

async function inSlices<T>(work: Generator<void, T>): Promise<T> {
  const slice = new TimeSlice();
  // Joining the body's chunks has used up this time slice.
  await slice.next();
  for (;;) {
    const { done, value } = work.next();
    if (done) return value;
    if (slice.isUp) await slice.next();
  }
}

function checkText<Text>(text: Text | undefined): Text {
  if (text === undefined) throw new BadInputError('the body is not valid UTF-8');
  return text;
}

function isBlank(text: string): boolean {
  return text.trim() === '';
}

function explain(error: unknown): Error {
  return error instanceof BadInputError ? error : new BadInputError(`the body is not valid JSON: ${messageOf(error)}`);
}
