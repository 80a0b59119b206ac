import { createHmac } from 'node:crypto';
import {
  type Delivery,
  defineOutput,
  escapeHtml,
  HEADERS_OPTION,
  type StoredStatus,
  stringifyJson,
  variablesOf,
} from 'busybird';

const BASE64 = /^(?:[A-Za-z\d+/]{4})+(?:[A-Za-z\d+/]{2}(?:==)?|[A-Za-z\d+/]{3}=?)?$/;

export default defineOutput({
  name: 'webhook',
  description: 'Posts each status to an address, with Standard Webhooks headers.',
  details: `The body is \`{type: "status.added", timestamp, data: {timeline, status}}\`. For a digest the type is \`status.digest\`,
and \`data.statuses\` lists such pairs. \`webhook-id\` is the same on every retry.

A \`template\` sees the status’s variables, \`timeline\`, and all of a digest as \`statuses\`. Its values are escaped to suit
the \`content-type\` in \`headers\`, which is JSON by default: write \`"{{ text }}"\` or \`{{ tags | json }}\`.`,
  example: `type: webhook
from: home
url: https://example.org/hook
secret: \${HOOK_SECRET}`,
  options: {
    type: 'object',
    properties: {
      url: { type: 'string', format: 'url', secret: true, description: 'Where to post.' },
      headers: HEADERS_OPTION,
      secret: {
        type: 'string',
        secret: true,
        description:
          'Signs each request. It is `whsec_` and a key in base64; a text that is not base64 is the key itself.',
      },
      template: { type: 'string', format: 'template', description: 'Replaces the body.' },
    },
    required: ['url'],
  },
  create({ url, headers = {}, secret, template }, { http, clock, main }) {
    const type = new Headers(headers).get('content-type') ?? 'application/json';
    const key = secret && keyOf(secret);

    const bodyOf = (statuses: StoredStatus[], { timelines, time, isDigest }: Delivery): string => {
      const items = statuses.map((status, index) => ({ timeline: timelines[index], status }));
      if (template) {
        const all = items.map(({ timeline, status }) => variablesOf(status, { timeline }, main));
        return template.render(Object.assign({ statuses: all }, all[0]), escapeFor(type));
      }
      const data = isDigest ? { statuses: items } : items[0];
      return stringifyJson({ type: isDigest ? 'status.digest' : 'status.added', timestamp: new Date(time), data });
    };

    return {
      deliver(statuses, delivery) {
        const { id, signal } = delivery;
        const body = bodyOf(statuses, delivery);
        const timestamp = `${Math.floor(clock.now() / 1000)}`;
        const signature = key && createHmac('sha256', key).update(`${id}.${timestamp}.${body}`).digest('base64');
        const own = {
          'webhook-id': id,
          'webhook-timestamp': timestamp,
          ...(signature && { 'webhook-signature': `v1,${signature}` }),
        };
        return http.send(url, { body, signal, headers: { 'content-type': type, ...headers, ...own } });
      },
    };
  },
});

function keyOf(secret: string): Buffer {
  const bare = secret.replace(/^whsec_/, '');
  return BASE64.test(bare) ? Buffer.from(bare, 'base64') : Buffer.from(secret);
}

function escapeFor(type: string): (text: string) => string {
  if (/json/i.test(type)) return (text) => JSON.stringify(text).slice(1, -1);
  if (/urlencoded/i.test(type)) return (text) => encodeURIComponent(text.toWellFormed());
  return /xml|html/i.test(type) ? escapeHtml : String;
}
