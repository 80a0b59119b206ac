import { createHash } from 'node:crypto';
import {
  type Context,
  defineInput,
  type HttpResponse,
  ITEM_OPTIONS,
  isRecord,
  mapItemsAsync,
  messageOf,
  type Status,
  stringifyJson,
} from 'busybird';
import { nextPage } from './paging.ts';
import { type ApiRequest, ask, askIfChanged, isPlainGet, withoutBody } from './request.ts';

/**
 * A key of the state. It is set after a later page has failed, and holds a hash of the statuses of the pages before it.
 */
const UNFINISHED = 'unfinished';

interface ResultPage {
  statuses: Status[];
  next?: ApiRequest;
}

type Read = (request: ApiRequest, response: HttpResponse) => Promise<ResultPage>;

export default defineInput({
  name: 'http',
  description: 'Polls a JSON API, or follows another BusyBird.',
  details: `With neither \`items\` nor \`fields\`, give it the address of a timeline’s \`statuses.json\`.

It follows a \`Link\` header with \`rel="next"\`, or else \`next\`. Only the first page is asked for conditionally.
If a later page fails, the pages before it are stored and the next poll reads them all again.

For GraphQL and search APIs, give it a \`body\`:

\`\`\`yaml
type: http
url: https://api.example.org/graphql
body:
  query: 'query($after: String) { posts(after: $after) { nodes { id title } pageInfo { endCursor } } }'
items: data.posts.nodes
fields: { text: '{{ title }}' }
next: data.posts.pageInfo.endCursor
cursor_field: variables.after
to: home
\`\`\`

A text is sent as JSON, a form or plain text, by its look; a \`content-type\` in \`headers\` overrides that. Each body
makes a feed of its own, and none is shown in logs or the API. Such a request is never conditional, and its redirects are
not remembered: 301, 307 and 308 repeat it, on the same server only, and 302 and 303 fetch the result with a GET.

Where \`items\` names a map of objects, each value is an item, and its key is its id unless it has one. An object in
which the templates of \`fields\` find what they ask for is itself the one item.`,
  example: `type: http
url: https://api.github.com/repos/nodejs/node/releases
fields:
  text: 'Node {{ tag_name }}'
  link: '{{ html_url }}'
  created_at: '{{ published_at }}'
to: home`,
  options: {
    type: 'object',
    properties: {
      url: { type: 'string', format: 'url', description: 'The address of the first page.' },
      method: {
        enum: ['GET', 'POST', 'PUT', 'PATCH', 'QUERY'],
        description: 'Default: POST with a `body`, and else GET.',
      },
      body: {
        anyOf: [{ type: 'string' }, { type: 'object' }, { type: 'array' }],
        description: 'A text, which is sent as it is, or YAML, which is sent as JSON.',
      },
      script: {
        type: 'string',
        minLength: 1,
        description:
          'For a web page: a CSS selector for the element that holds the JSON, such as `script#__NEXT_DATA__`.',
      },
      ...ITEM_OPTIONS,
      next: { type: 'string', description: 'The dotted path to the next page’s address, or to its cursor.' },
      cursor_param: { type: 'string', description: 'The query parameter in which to send the cursor at `next`.' },
      cursor_field: { type: 'string', description: 'The dotted path in `body` at which to send it instead.' },
      max_pages: { type: 'integer', minimum: 1, default: 5, description: 'The most pages that one poll reads.' },
    },
    required: ['url'],
    dependencies: { cursor_param: ['next'], cursor_field: ['next', 'body'] },
    not: { required: ['cursor_param', 'cursor_field'] },
  },
  async create(
    { url, body, method = body === undefined ? 'GET' : 'POST', script, items, fields, max_pages, ...paging },
    { log, baseOf, signal },
  ) {
    if (paging.cursor_field && typeof body === 'string')
      throw new Error('"cursor_field" needs a "body" in YAML, not a text');
    const jsonOf = await jsonReader(script, signal);
    const first = { url, method, body, isForPage: script !== undefined };
    const onFault = (message: string): void => log.warn(message);
    const read: Read = async (request, response) => {
      if (response.status === 204) return { statuses: [] };
      const json = await jsonOf(response);
      try {
        const statuses = await mapItemsAsync(json, {
          items,
          fields,
          base: baseOf(response.url),
          keepIds: true,
          onFault,
        });
        if (!items && !fields) checkIsStatuses(json);
        return { statuses, next: nextPage(request, response, json, paging) };
      } catch (error) {
        throw new Error(withoutBody(messageOf(error), body));
      }
    };
    const query = isPlainGet(first) ? undefined : stringifyJson([method, body]);
    return { url, query, poll: (context) => poll(first, max_pages, read, context) };
  },
});

/** Returns a function that reads a response's JSON: from the body or, with `script`, from an element of the page. */
async function jsonReader(
  script: string | undefined,
  signal: AbortSignal,
): Promise<(response: HttpResponse) => Promise<unknown>> {
  if (script === undefined) return (response) => response.jsonAsync(signal);
  const { checkScript, jsonInPage } = await import('./script.ts');
  checkScript(script);
  return (response) => jsonInPage(response.text(), script, signal);
}

async function poll(
  request: ApiRequest,
  maxPages: number,
  read: Read,
  context: Context,
): Promise<{ statuses: Status[]; unfinished?: boolean } | undefined> {
  const { http, state, log } = context;
  const unfinished = await state.get<string>(UNFINISHED);
  const first = await (unfinished ? ask : askIfChanged)(http, request);
  if (!first) return undefined;

  let { statuses, next } = await read(request, first);
  const visited = new Set([keyOf(request), keyOf({ ...request, url: first.url })]);
  for (let number = 2; number <= maxPages && next && !visited.has(keyOf(next)); number++) {
    try {
      const response = await ask(http, next);
      visited.add(keyOf(next)).add(keyOf({ ...next, url: response.url }));
      const page = await read(next, response);
      statuses = statuses.concat(page.statuses);
      next = page.next;
    } catch (error) {
      // A failed poll stores nothing, so the poll fails only if the previous poll already stored these statuses.
      const digest = createHash('sha256').update(stringifyJson(statuses)).digest('base64');
      const message = `page ${number}: ${messageOf(error)}`;
      if (digest === unfinished) throw error instanceof Error ? Object.assign(error, { message }) : error;
      log.warn(`${message}; the next poll tries it again`);
      await state.set(UNFINISHED, digest);
      return { statuses, unfinished: true };
    }
  }
  if (unfinished) await state.delete(UNFINISHED);
  return { statuses };
}

function keyOf({ url, body }: ApiRequest): string {
  return stringifyJson([url, body]);
}

/** Throws unless the JSON looks like statuses. Otherwise another API's envelope would be stored as one blank status. */
function checkIsStatuses(json: unknown): void {
  if (!isRecord(json) || Array.isArray(json.statuses) || 'text' in json) return;
  const keys = Object.keys(json).slice(0, 20).join(', ') || 'no keys';
  throw new Error(`the answer has no "statuses", so it needs "items" or "fields"; its top level has ${keys}`);
}
