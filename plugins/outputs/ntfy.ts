import { composeMessages, defineOutput, levelOf, MESSAGE_OPTION, resolveLink, truncate, variablesOf } from 'busybird';

/** A message may have 4,096 bytes and the whole request 8,192, so each field is measured as JSON. */
const LIMITS = { message: 4096, title: 500, click: 2500 };

export default defineOutput({
  name: 'ntfy',
  description: 'Sends push notifications through ntfy.',
  details: 'Level 0 has priority 3, and each level up or down moves it by one, between 1 and 5. A tap opens the link.',
  example: `type: ntfy
from: home
when: level >= 2
topic: my-news`,
  options: {
    type: 'object',
    properties: {
      topic: {
        type: 'string',
        pattern: '^[\\w-]{1,64}$',
        secret: true,
        description: 'Whoever knows it can read along.',
      },
      url: { type: 'string', format: 'url', default: 'https://ntfy.sh', description: 'The server.' },
      token: { type: 'string', format: 'header', secret: true, description: 'For a protected topic.' },
      title: {
        type: 'string',
        format: 'template',
        default: '{{ user.screen_name | default: timeline }}',
        description: 'Of one status.',
      },
      template: { ...MESSAGE_OPTION, default: '{{ text }}' },
    },
    required: ['topic'],
  },
  defaults: { rate: '60/5m' },
  create: ({ topic, url, token, title, template }, { http }) => ({
    deliver(statuses, { timelines, signal, inParts }) {
      const variables = variablesOf(statuses[0] ?? {}, { timeline: timelines[0] });
      const isOne = statuses.length === 1;
      const link = isOne ? resolveLink(variables.link) : undefined;
      const fields = {
        topic,
        title: truncate(isOne ? title.render(variables) : `${statuses.length} new statuses`, LIMITS.title, measure),
        priority: Math.min(Math.max(3 + Math.max(...statuses.map(levelOf)), 1), 5),
        click: link && measure(link) <= LIMITS.click ? link : undefined,
      };
      const headers = token ? { authorization: `Bearer ${token}` } : undefined;
      const messages = composeMessages(statuses, timelines, { template, limit: LIMITS.message, measure });
      return inParts(messages, (message) => http.send(url, { json: { ...fields, message }, headers, signal }));
    },
  }),
});

function measure(text: string): number {
  return Buffer.byteLength(JSON.stringify(text)) - 2;
}
