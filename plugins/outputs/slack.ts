import { composeMessages, DeliveryError, type DigestSection, defineOutput, HttpError, splitDigest } from 'busybird';

/** Slack accepts longer messages, but splits them at arbitrary points. */
const LIMIT = 4000;
/** Slack refuses blocks of about 13,000 characters. */
const BLOCKS_LIMIT = 12_000;
/** Slack's errors that mean that no message would get through, whichever status code comes with them. */
const DESTINATION_FAULTS = [
  'action_prohibited',
  'channel_is_archived',
  'channel_not_found',
  'invalid_token',
  'no_active_hooks',
  'no_service',
  'no_service_id',
  'no_team',
  'posting_to_general_channel_denied',
  'team_disabled',
  'user_not_found',
];

export default defineOutput({
  name: 'slack',
  description: 'Posts to a Slack channel through an incoming webhook.',
  example: `type: slack
from: home
url: \${SLACK_WEBHOOK}`,
  options: {
    type: 'object',
    properties: {
      url: { type: 'string', format: 'url', secret: true, description: 'The webhook’s address.' },
      template: {
        type: 'string',
        format: 'template',
        description:
          'The message for one status, also within a digest. Default: [text and link, and a digest by feed](../messages.md).',
      },
      mrkdwn: {
        type: 'boolean',
        default: false,
        description:
          'Lets the template use Slack’s markup. Slack cannot escape `*` and `_`, so those in a title then count too.',
      },
    },
    required: ['url'],
  },
  defaults: { rate: '1/s' },
  create: ({ url, template, mrkdwn }, { http, main }) => ({
    deliver(statuses, { timelines, isDigest, omitted, signal, inParts }) {
      const messages: object[] =
        isDigest && !template
          ? splitDigest(statuses, fits, main, omitted).map(renderDigest)
          : composeMessages(statuses, timelines, { template, escape: escapeText, limit: LIMIT, main, omitted }).map(
              (text) => ({
                text,
                mrkdwn,
              }),
            );
      return inParts(messages, (message) =>
        http.send(url, { json: { ...message, link_names: false }, signal }).catch(explain),
      );
    },
  }),
});

function fits(part: DigestSection[]): boolean {
  return plainText(part).length <= LIMIT && JSON.stringify(richText(part)).length <= BLOCKS_LIMIT;
}

function renderDigest(part: DigestSection[]): object {
  return { text: plainText(part), blocks: [richText(part)], mrkdwn: false, unfurl_links: false, unfurl_media: false };
}

/** Renders a digest as rich text. Unlike mrkdwn, rich text has no special characters, so titles appear unchanged. */
function richText(part: DigestSection[]): object {
  const line = (element: object): object => ({ type: 'rich_text_section', elements: [element] });
  const elements = part.flatMap(({ heading, entries }) => [
    ...(heading ? [line({ type: 'text', text: heading, style: { bold: true } })] : []),
    {
      type: 'rich_text_list',
      style: 'bullet',
      elements: entries.map(({ title: text, link: url }) =>
        line(url ? { type: 'link', url, text } : { type: 'text', text }),
      ),
    },
  ]);
  return { type: 'rich_text', elements };
}

/** The fallback text, for notifications and for servers that accept Slack's webhooks but do not support blocks. */
function plainText(part: DigestSection[]): string {
  const sections = part.map(({ heading, entries }) =>
    [heading, ...entries.flatMap(({ title, link }) => [`• ${title}`, link])].filter(Boolean).join('\n'),
  );
  return escapeText(sections.join('\n\n'));
}

function explain(error: unknown): never {
  const word = error instanceof HttpError ? error.response.text().trim() : '';
  throw DESTINATION_FAULTS.includes(word) ? new DeliveryError('destination', `Slack answers ${word}`) : error;
}

/**
 * Slack writes links and mentions in angle brackets, so escaping those disables them. Slack decodes only these three
 * entities.
 */
function escapeText(text: string): string {
  return text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
}
