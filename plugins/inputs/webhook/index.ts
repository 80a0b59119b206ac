import { defineInput, ITEM_OPTIONS } from 'busybird';
import { WebhookEndpoint } from './endpoint.ts';
import { SENDER_NAMES, senderNamed } from './senders/index.ts';

export default defineInput({
  name: 'webhook',
  description: 'Takes what other programs send to `/hooks/NAME`.',
  details: `It answers once the statuses are on disk. A GET or an empty body is a ping, which makes no status.
[Webhooks](../webhooks.md) has the rest.`,
  example: `type: webhook
sender: github
secret: \${HOOK_SECRET}
to: home`,
  options: {
    type: 'object',
    properties: {
      sender: {
        enum: SENDER_NAMES,
        description:
          'The program that sends, which settles the proof, the ids and the default fields. Without it: JSON, a form or plain text.',
      },
      secret: {
        type: 'string',
        minLength: 1,
        secret: true,
        description: 'What the sender signs with or shows. Without it, the route is behind the server’s token.',
      },
      items: ITEM_OPTIONS.items,
      fields: {
        ...ITEM_OPTIONS.fields,
        description: `${ITEM_OPTIONS.fields.description} With \`sender\`, they are set over its defaults. Templates also see \`request.headers\`, \`request.query\` and \`request.body\`.`,
      },
    },
  },
  create({ sender: name, secret, items, fields }, context) {
    if (/[*?#]/.test(context.name)) throw new Error('its name is part of its address, so it cannot have *, ? or #');
    const sender = senderNamed(name);
    if (secret !== undefined) sender.signature?.checkSecret?.(secret);
    return new WebhookEndpoint({ sender, secret, items, fields }, context);
  },
});
