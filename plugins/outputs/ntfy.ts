import {
  composeMessages,
  DeliveryError,
  type DigestSection,
  defineOutput,
  HttpError,
  levelOf,
  linkOrEnclosure,
  safed,
  splitDigest,
  truncate,
  variablesOf,
} from 'busybird';

/**
 * A message must stay below 4,096 bytes and the whole request below 8,192, so each field is measured in bytes of JSON.
 */
const LIMITS = { message: 4095, title: 500, click: 2500 };
/**
 * ntfy's error codes for a broken destination. They come with status 400, as for a bad message, but no message would
 * get through.
 */
const DESTINATION_FAULTS: Record<string, string> = {
  40009: 'the server takes the topic’s name for invalid',
  40010: 'the server does not allow a topic of this name',
};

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
      url: {
        type: 'string',
        format: 'url',
        default: 'https://ntfy.sh',
        description: 'The server, with or without the topic at its end.',
      },
      token: { type: 'string', format: 'header', secret: true, description: 'For a protected topic.' },
      title: {
        type: 'string',
        format: 'template',
        default: '{{ user.screen_name | default: timeline }}',
        description: 'Of one status.',
      },
      template: {
        type: 'string',
        format: 'template',
        description:
          'The message for one status, also within a digest. Default: [its text, and a digest by feed](../messages.md).',
      },
    },
    required: ['topic'],
  },
  defaults: { rate: '60/5m' },
  create: ({ topic, url, token, title, template }, { http, main }) => ({
    deliver(statuses, { timelines, isDigest, omitted, signal, inParts }) {
      const variables = variablesOf(statuses[0] ?? {}, { timeline: timelines[0] }, main);
      const isOne = statuses.length === 1;
      const link = isOne ? linkOrEnclosure(statuses[0] ?? {}) : undefined;
      const isByFeed = isDigest && !template;
      const fields = {
        topic,
        title: truncate(isOne ? title.render(variables) : `${statuses.length} new statuses`, LIMITS.title, measure),
        priority: Math.min(Math.max(3 + Math.max(...statuses.map(levelOf)), 1), 5),
        click: link && measure(link) <= LIMITS.click ? link : undefined,
        markdown: isByFeed || undefined,
      };
      const headers = token ? { authorization: `Bearer ${token}` } : undefined;
      const messages = isByFeed
        ? splitDigest(statuses, (part) => measure(renderDigest(part)) <= LIMITS.message, main, omitted).map(
            renderDigest,
          )
        : composeMessages(statuses, timelines, {
            template,
            omitLink: true,
            limit: LIMITS.message,
            measure,
            main,
            omitted,
          });
      return inParts(messages, (message) =>
        http.send(rootOf(url, topic), { json: { ...fields, message }, headers, signal }).catch(explain),
      );
    },
  }),
});

/**
 * Removes the topic from the end of the URL. If JSON is posted to a topic's URL, ntfy shows the JSON itself as the
 * message.
 */
function rootOf(url: string, topic: string): string {
  const address = new URL(url);
  address.pathname = address.pathname.replace(new RegExp(`/${topic}/*$`), '/');
  return address.href;
}

function renderDigest(part: DigestSection[]): string {
  return part
    .map(({ heading, entries }) => {
      const lines = entries.map(({ title, link }) =>
        link ? `- [${escapeText(title)}](${link.replace(/[\\()]|&(?=#?\w+;)/g, '\\$&')})` : `- ${escapeText(title)}`,
      );
      return [heading && `**${escapeText(heading)}**`, ...lines].filter(Boolean).join('\n');
    })
    .join('\n\n');
}

/** Escapes only what Markdown requires, because an app that does not render Markdown shows every backslash. */
function escapeText(text: string): string {
  return text.replace(/[\\*_~`[\]<]|&(?=#?\w+;)|^[#>+-]|(?<=^\d+)[.)]/g, '\\$&');
}

function explain(error: unknown): never {
  const code = error instanceof HttpError ? Number(safed(error.body).val('code')) : 0;
  const fault = DESTINATION_FAULTS[code];
  throw fault ? new DeliveryError('destination', `${fault} (ntfy’s code ${code})`) : error;
}

function measure(text: string): number {
  return Buffer.byteLength(JSON.stringify(text)) - 2;
}
