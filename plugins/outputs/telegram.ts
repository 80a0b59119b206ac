import {
  composeMessages,
  DeliveryError,
  type DigestSection,
  defineOutput,
  HttpError,
  safed,
  splitDigest,
} from 'busybird';

const LIMIT = 4096;
/** Telegram ignores the formatting after this many entities. */
const MOST_ENTITIES = 100;
/** Telegram refuses a message whose entities, including their URLs, take about 9,500 bytes. */
const MOST_TAG_BYTES = 8000;
/**
 * Telegram's errors for a broken destination. They come with status 400, as for a bad message, but no message would get
 * through.
 */
const DESTINATION_FAULT =
  /chat not found|chat_id is empty|thread not found|upgraded to a supergroup|rights|chat was deactivated|PEER_ID|TOPIC_(?:CLOSED|DELETED)|CHAT_(?:\w+_FORBIDDEN|RESTRICTED|ADMIN_REQUIRED|ID_INVALID)|CHANNEL_(?:PRIVATE|INVALID)|USER_(?:IS_BLOCKED|IS_BOT|BANNED_IN_CHANNEL)/i;

export default defineOutput({
  name: 'telegram',
  description: 'Sends messages through a Telegram bot.',
  details:
    'A template may use the HTML tags that Telegram allows. A group takes only 20 messages a minute: set `rate: 1/3s`.',
  example: `type: telegram
from: home
token: \${TELEGRAM_TOKEN}
chat_id: '-1001234567890'`,
  options: {
    type: 'object',
    properties: {
      token: { type: 'string', minLength: 1, secret: true, description: 'The bot’s token.' },
      chat_id: { type: 'string', minLength: 1, description: 'A chat’s id, or a channel’s `@name`.' },
      thread_id: { type: 'integer', description: 'A topic of a forum.' },
      url: { type: 'string', format: 'url', default: 'https://api.telegram.org', description: 'The Bot API’s server.' },
      template: {
        type: 'string',
        format: 'template',
        description:
          'The message for one status, also within a digest. Default: [text and link, and a digest by feed](../messages.md).',
      },
    },
    required: ['token', 'chat_id'],
  },
  defaults: { rate: '1/s' },
  create({ token, chat_id, thread_id, url, template }, { http, main }) {
    const address = `${url.replace(/\/+$/, '')}/bot${token}/sendMessage`;
    return {
      deliver(statuses, { timelines, isDigest, omitted, signal, inParts }) {
        const messages =
          isDigest && !template
            ? splitDigest(statuses, (part) => fits(renderDigest(part)), main, omitted).map(renderDigest)
            : composeMessages(statuses, timelines, {
                template,
                escape: escapeText,
                limit: LIMIT,
                measure,
                isCrowded,
                main,
                omitted,
              });
        // A link preview would make a digest look as if it were only about its first link.
        const link_preview_options = isDigest && !template ? { is_disabled: true } : undefined;
        const fields = { chat_id, message_thread_id: thread_id, parse_mode: 'HTML', link_preview_options };
        return inParts(messages, (text) => http.send(address, { json: { ...fields, text }, signal }).catch(explain));
      },
    };
  },
});

function renderDigest(part: DigestSection[]): string {
  return part
    .map(({ heading, entries }) => {
      const lines = entries.map(({ title, link }) =>
        link ? `• <a href="${escapeMarkup(link)}">${escapeMarkup(title)}</a>` : `• ${escapeText(title)}`,
      );
      return [renderHeading(heading), ...lines].filter(Boolean).join('\n');
    })
    .join('\n\n');
}

/** Telegram does not allow code inside bold text, so the bold is interrupted around each `@name`. */
function renderHeading(heading: string): string {
  return `<b>${escapeText(heading).replace(/<code>.*?<\/code>/g, '</b>$&<b>')}</b>`.replaceAll('<b></b>', '');
}

function escapeMarkup(text: string): string {
  return text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;').replaceAll('"', '&quot;');
}

/**
 * Escapes text, and wraps each `@name` in `<code>`. Telegram turns an `@name` in plain text into a mention, but not in
 * code.
 */
function escapeText(text: string): string {
  return escapeMarkup(text).replace(/https?:\/\/\S+|(?<!\w)(@\w+)/g, (whole, name?: string) =>
    name ? `<code>${name}</code>` : whole,
  );
}

function fits(html: string): boolean {
  return measure(html) <= LIMIT && !isCrowded(html);
}

/**
 * Whether a message has more entities, or larger ones, than Telegram allows. Telegram makes an entity of each tag, and
 * of each URL, hashtag and command that it finds in the text.
 */
function isCrowded(html: string): boolean {
  const entities = html.match(/<[a-z][^>]*>|https?:\/\/[^\s<]+|(?<![^\s>])[#/][\p{L}\d]/giu) ?? [];
  const tags = entities.filter((entity) => entity.startsWith('<'));
  return entities.length > MOST_ENTITIES || Buffer.byteLength(tags.join('')) > MOST_TAG_BYTES;
}

/** Returns a message's length as Telegram counts it, which is after the markup has been parsed. */
function measure(html: string): number {
  return html.replace(/<[^>]*>/g, '').replace(/&(?:amp|lt|gt|quot);/g, '&').length;
}

function explain(error: unknown): never {
  if (!(error instanceof HttpError)) throw error;
  const answer = safed(error.body);
  const description = String(answer.val('description'));
  const moved = answer.val('parameters', 'migrate_to_chat_id');
  if (moved) throw new DeliveryError('destination', `the group has a new chat_id: ${moved}`);
  if (error.status === 400 && DESTINATION_FAULT.test(description)) throw new DeliveryError('destination', description);
  const seconds = Number(answer.val('parameters', 'retry_after'));
  if (seconds > 0) error.retryAfter = seconds * 1000;
  throw error;
}
