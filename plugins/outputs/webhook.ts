import { createHmac } from 'node:crypto';
import { type Delivery, defineOutput, HEADERS_OPTION, type StoredStatus, stringifyJson, variablesOf } from 'busybird';
import { escapeFor } from '../requests/escaping.ts';

const BASE64 = /^(?:[A-Za-z\d+/]{4})+(?:[A-Za-z\d+/]{2}(?:==)?|[A-Za-z\d+/]{3}=?)?$/;

interface WebhookPayload {
  headers: Record<string, string>;
  body?: string;
}

export default defineOutput({
  name: 'webhook',
  description: 'Posts each status to an address, with Standard Webhooks headers.',
  details: `The body is \`{type: "status.added", timestamp, data: {timeline, status}}\`. For a digest the type is \`status.digest\`,
and \`data.statuses\` lists such pairs. \`webhook-id\` is the same on every retry.

A \`template\` sees the status’s variables, \`timeline\`, and all of a digest as \`statuses\`. Its values are escaped to suit
the \`content-type\` in \`headers\`, which is JSON by default: write \`"{{ text }}"\` or \`{{ tags | json }}\`.

The values of \`headers\` are [templates](../templates.md#headers) with the same variables, as in
\`Idempotency-Key: '{{ id }}'\`.`,
  example: `type: webhook
from: home
url: https://example.org/hook
secret: \${HOOK_SECRET}`,
  options: {
    type: 'object',
    properties: {
      url: { type: 'string', format: 'url', secret: true, description: 'Where to post.' },
      method: { enum: ['POST', 'PUT', 'PATCH', 'DELETE', 'GET'], default: 'POST', description: 'A GET has no body.' },
      headers: {
        ...HEADERS_OPTION,
        description: 'More request headers, each a template. Their values count as secrets.',
        additionalProperties: { type: 'string', format: 'header-template', secret: true },
      },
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
  create({ url, method, headers = {}, secret, template }, { http, clock, main }) {
    if (method === 'GET' && template) throw new Error('a GET has no body, so it takes no "template"');
    const key = secret && keyOf(secret);

    const compose = (statuses: StoredStatus[], { timelines, time, isDigest, omitted }: Delivery): WebhookPayload => {
      const items = statuses.map((status, index) => ({ timeline: timelines[index], status }));
      const all = items.map(({ timeline, status }) => variablesOf(status, { timeline }, main));
      // Copying descriptors leaves `content` a getter, so no HTML is converted unless a template reads it.
      const variables = Object.defineProperties(
        { statuses: all, omitted },
        Object.getOwnPropertyDescriptors(all[0] ?? {}),
      );
      const given = Object.fromEntries(
        Object.entries(headers).map(([name, value]) => [name.toLowerCase(), value.render(variables)]),
      );
      if (method === 'GET') return { headers: given };

      const type = given['content-type'] ?? 'application/json';
      const data = isDigest ? { statuses: items, omitted } : items[0];
      const body =
        template?.render(variables, escapeFor(type)) ??
        stringifyJson({ type: isDigest ? 'status.digest' : 'status.added', timestamp: new Date(time), data });
      return { headers: { ...given, 'content-type': type }, body };
    };

    return {
      deliver(statuses, delivery) {
        const { id, signal } = delivery;
        const message = compose(statuses, delivery);
        const timestamp = `${Math.floor(clock.now() / 1000)}`;
        const signature =
          key &&
          createHmac('sha256', key)
            .update(`${id}.${timestamp}.${message.body ?? ''}`)
            .digest('base64');
        const own = {
          'webhook-id': id,
          'webhook-timestamp': timestamp,
          ...(signature && { 'webhook-signature': `v1,${signature}` }),
        };
        return http.send(url, { method, body: message.body, signal, headers: { ...message.headers, ...own } });
      },
    };
  },
});

function keyOf(secret: string): Buffer {
  const bare = secret.replace(/^whsec_/, '');
  return BASE64.test(bare) ? Buffer.from(bare, 'base64') : Buffer.from(secret);
}
