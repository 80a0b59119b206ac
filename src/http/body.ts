import type { FastifyInstance } from 'fastify';
import { BadInputError, messageOf } from '../status/errors.ts';
import { parseJson } from '../status/json.ts';
import { MAX_DEPTH } from '../status/normalize.ts';
import { decodeUnicode } from '../text/decode.ts';

const BARE_TYPE = /^[\w.+-]+\/[\w.+-]+/;
const WELL_FORMED_TYPE = /^[\w.+-]+\/[\w.+-]+(?: *; *[\w-]+=(?:[\w.+'-]+|"[ !#-[\]-~]*"))*$/;
const [QUOTE, BACKSLASH, OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from('"\\[]{}');
/** Shorter JSON is parsed quickly however deep it is, and then its statuses are checked. */
const CHECK_DEPTH_FROM = 100_000;

/** `curl -d` calls its JSON a form, so the type is not asked. A plugin that wants another parser adds it in its scope. */
export function readBodiesAsJson(app: FastifyInstance): void {
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', { parseAs: 'buffer' }, (_, body: Buffer, done) => {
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
  const text = decodeUnicode(body);
  if (text === undefined) throw new BadInputError('the body is not valid UTF-8');
  if (text.length >= CHECK_DEPTH_FROM) checkDepth(text);
  try {
    return text.trim() === '' ? undefined : parseJson(text);
  } catch (error) {
    throw new BadInputError(`the body is not valid JSON: ${messageOf(error)}`);
  }
}

/** Parsing megabytes of brackets would take seconds. The list around the statuses is one more level. */
function checkDepth(json: string): void {
  let depth = 0;
  let inString = false;
  for (let at = 0; at < json.length; at++) {
    const code = json.charCodeAt(at);
    if (code === QUOTE) inString = !inString;
    else if (inString) at += code === BACKSLASH ? 1 : 0;
    else if (code === CLOSE_LIST || code === CLOSE_OBJECT) depth -= 1;
    else if ((code === OPEN_LIST || code === OPEN_OBJECT) && ++depth > MAX_DEPTH + 1) {
      throw new BadInputError(`the body is nested deeper than the limit of ${MAX_DEPTH}`);
    }
  }
}
