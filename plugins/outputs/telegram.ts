import { composeMessages, DeliveryError, defineOutput, HttpError, MESSAGE_OPTION, safed } from 'busybird';

const LIMIT = 4096;
/** Telegram answers 400 to these too, though no message would get through. */
const DESTINATION_FAULT =
  /chat not found|chat_id is empty|thread not found|upgraded to a supergroup|rights|PEER_ID|TOPIC_CLOSED/i;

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
      template: MESSAGE_OPTION,
    },
    required: ['token', 'chat_id'],
  },
  defaults: { rate: '1/s' },
  create({ token, chat_id, thread_id, url, template }, { http }) {
    const address = `${url.replace(/\/+$/, '')}/bot${token}/sendMessage`;
    return {
      deliver: (statuses, { timelines, signal, inParts }) =>
        inParts(composeMessages(statuses, timelines, { template, escape: escapeText, limit: LIMIT, measure }), (text) =>
          http
            .send(address, { json: { chat_id, message_thread_id: thread_id, text, parse_mode: 'HTML' }, signal })
            .catch(explain),
        ),
    };
  },
});

/** Telegram finds `@names` in plain text by itself, but not in code. */
function escapeText(text: string): string {
  const escaped = text
    .replaceAll('&', '&amp;')
    .replaceAll('<', '&lt;')
    .replaceAll('>', '&gt;')
    .replaceAll('"', '&quot;');
  return escaped.replace(/https?:\/\/\S+|(?<!\w)(@\w+)/g, (whole, name?: string) =>
    name ? `<code>${name}</code>` : whole,
  );
}

/** Characters are counted once the markup is parsed. */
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
