import {
  defineFilter,
  FIELDS_OPTION,
  HEADERS_OPTION,
  HTTP_AUTH_OPTION,
  type HttpResponse,
  mapStatus,
  parseJson,
  setFields,
  stringifyJson,
  variablesOf,
} from 'busybird';
import { AnswerCache, CACHE_OPTION } from '../../requests/answer-cache.ts';
import { CONCURRENCY_OPTION, Pacer, RATE_OPTION } from '../../requests/pacer.ts';
import { addressOf } from './address.ts';
import { bodyOf } from './body.ts';

/** The size of an answer is limited because every answer is cached whole. */
const MAX_ANSWER_SIZE = 2_000_000;

interface LookupRequest {
  method: string;
  url: string;
  headers: Record<string, string>;
  body?: string;
}

export default defineFilter({
  name: 'lookup',
  description: 'Asks a JSON API about each status, and puts the answer in fields.',
  details: `Values are percent-encoded in \`url\` and escaped in \`body\`. Answers are cached by request, and Retry-After is obeyed. If
the request fails, the status goes on unchanged and \`busybird why\` gives the reason. See [lookups](../lookups.md).`,
  example: `type: lookup
url: https://example.org/api/score?link={{ link }}
fields: { score: '{{ answer.points }}' }`,
  options: {
    type: 'object',
    properties: {
      url: {
        type: 'string',
        format: 'url-template',
        description: 'An address with a fixed host, or one expression that gives a whole public address.',
      },
      method: {
        enum: ['GET', 'POST', 'PUT', 'PATCH', 'QUERY'],
        description: 'Default: POST with a `body`, and else GET.',
      },
      body: {
        type: ['string', 'object', 'array'],
        format: 'template',
        nested: true,
        description: 'A template, or YAML whose texts are templates, which is sent as JSON.',
      },
      headers: HEADERS_OPTION,
      auth: HTTP_AUTH_OPTION,
      fields: { ...FIELDS_OPTION, description: `${FIELDS_OPTION.description} A template sees the JSON as \`answer\`.` },
      cache: { ...CACHE_OPTION, default: '1d' },
      rate: RATE_OPTION,
      concurrency: { ...CONCURRENCY_OPTION, default: 4 },
      timeout: { type: 'string', format: 'interval', default: '30s', description: 'For one request.' },
      allow_private: {
        type: 'boolean',
        default: false,
        description: 'Let a status or a redirect name a private address.',
      },
    },
    required: ['url', 'fields'],
  },
  create(options, context) {
    const { fields, concurrency, timeout, allow_private } = options;
    const { main } = context;
    const address = addressOf(options.url);
    const http = address.isFromStatus ? context.http : context.http.withAuth(options.auth);
    const given = new Headers(options.headers);
    const body = options.body === undefined ? undefined : bodyOf(options.body, given.get('content-type') ?? undefined);
    const method = options.method ?? (body ? 'POST' : 'GET');
    if (method === 'GET' && body) throw new Error('a GET has no "body"');
    const headers = {
      accept: 'application/json',
      ...(body && { 'content-type': body.type }),
      ...(!address.isFromStatus && Object.fromEntries(given)),
    };
    const guard = address.isFromStatus ? 'public' : undefined;
    const limits = { timeout, maxSize: MAX_ANSWER_SIZE, reach: allow_private ? 'any' : guard } as const;
    const cache = new AnswerCache<string>(options.cache, context);
    const pacer = new Pacer(options, context);

    const send = ({ url, ...request }: LookupRequest): Promise<HttpResponse> =>
      method === 'GET' ? http.get(url, { ...request, ...limits }) : http.send(url, { ...request, ...limits });
    // The answer is cached as JSON text, so that long integers keep all their digits.
    const ask = async (request: LookupRequest): Promise<string> => {
      const response = await pacer.run(request.url, () => send(request));
      return stringifyJson(response.status === 204 ? null : await response.jsonAsync());
    };

    return mapStatus(
      async (status, batch) => {
        const variables = variablesOf(status, undefined, main);
        const url = address.render(variables);
        if (url === undefined) {
          batch.noteUnchanged(status, 'it has no address to look up');
          return status;
        }
        const request = { method, url, headers, body: body?.render(variables) };
        const answer = parseJson(await cache.obtain(request, () => ask(request)));
        return setFields(status, fields, variablesOf(status, { answer }, main));
      },
      { concurrency, selfPaced: true },
    );
  },
});
