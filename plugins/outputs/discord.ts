import {
  composeMessages,
  DeliveryError,
  type DigestSection,
  defineOutput,
  HttpError,
  safed,
  splitDigest,
} from 'busybird';

const LIMIT = 2000;
/**
 * Discord's error codes for a broken destination. They come with status 400, as for a bad message, but no message would
 * get through.
 */
const DESTINATION_FAULTS: Record<string, string> = {
  10003: 'the channel or thread does not exist',
  50083: 'the thread is archived',
  160005: 'the thread is locked',
  220001: 'the channel is a forum: add ?thread_id=… to the address',
};
/**
 * Matches a title that cannot be the text of a Markdown link. Discord ignores backslash escapes there, and a URL, a
 * mention or an emoji can break the link.
 */
const UNFIT_FOR_LINK =
  /[\\*`<[\]]|~~|\|\||(?<![a-z\d])_|_(?![a-z\d])|:\/\/|@(?:everyone|here)|\p{Emoji_Presentation}|\uFE0F/iu;

export default defineOutput({
  name: 'discord',
  description: 'Posts to a Discord channel through a webhook.',
  details: 'A template may use Markdown. For a forum or a thread, add `?thread_id=…` to the address.',
  example: `type: discord
from: home
url: \${DISCORD_WEBHOOK}`,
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
    },
    required: ['url'],
  },
  defaults: { rate: '5/2s' },
  create({ url, template }, { http, clock, main }) {
    const address = addressOf(url);
    const send = async (content: string, signal: AbortSignal): Promise<void> => {
      const json = { content, allowed_mentions: { parse: [] } };
      const { headers } = await http.send(address, { json, signal }).catch(explain);
      // Discord has no fixed rate limit, but its headers say when the current allowance is used up.
      const seconds = headers['x-ratelimit-remaining'] === '0' ? Number(headers['x-ratelimit-reset-after']) : 0;
      if (seconds > 0) await new Promise<void>((resolve) => clock.after(Math.min(seconds, 10) * 1000, resolve));
    };
    return {
      deliver(statuses, { timelines, isDigest, omitted, signal, inParts }) {
        const messages =
          isDigest && !template
            ? splitDigest(statuses, (part) => renderDigest(part).length <= LIMIT, main, omitted).map(renderDigest)
            : composeMessages(statuses, timelines, { template, escape: escapeText, limit: LIMIT, main, omitted });
        return inParts(messages, (content) => send(content, signal));
      },
    };
  },
});

function addressOf(url: string): string {
  const address = new URL(url);
  address.hostname = address.hostname.replace(/^((?:\w+\.)?discord)app\.com$/, '$1.com');
  // A webhook URL that is copied from Discord has no API version and so gets v6, which gives delays in milliseconds.
  address.pathname = address.pathname.replace(/\/api(?:\/v\d+)?\/webhooks\//, '/api/v10/webhooks/');
  // Without this, Discord confirms a message before it has stored it.
  address.searchParams.set('wait', 'true');
  return address.href;
}

function renderDigest(part: DigestSection[]): string {
  return part
    .map(({ heading, entries }) =>
      [heading && `**${escapeText(heading)}**`, ...entries.map(renderEntry)].filter(Boolean).join('\n'),
    )
    .join('\n\n');
}

/** The angle brackets keep Discord from adding a preview of each link. */
function renderEntry({ title, link }: DigestSection['entries'][number]): string {
  if (!link) return `- ${escapeText(title)}`;
  const target = `<${escapeText(link.replaceAll('\\', '%5C'))}>`;
  return UNFIT_FOR_LINK.test(title) ? `- ${escapeText(title)} ${target}` : `- [${title}](${target})`;
}

/**
 * Escapes Discord's Markdown. A backslash would break a URL, so in a URL the special characters are percent-encoded
 * instead.
 */
function escapeText(text: string): string {
  if (/^https?:\/\/\S+$/.test(text))
    return text.replace(/[[\]()<>*|`]/g, (mark) => `%${mark.charCodeAt(0).toString(16)}`);
  return text.replace(/[\\*_~`|[\]<>]|(?<=^\s*)[#-]|(?<=^\s*\d+)\./gm, '\\$&');
}

function explain(error: unknown): never {
  if (!(error instanceof HttpError)) throw error;
  const answer = safed(error.body);
  const code = Number(answer.val('code'));
  const fault = answer.val('errors', 'thread_id')
    ? 'the thread_id of the address is not valid'
    : DESTINATION_FAULTS[code];
  if (fault) throw new DeliveryError('destination', `${fault} (Discord’s code ${code})`);
  const seconds = Number(answer.val('retry_after'));
  if (seconds > 0) error.retryAfter = Math.max(seconds * 1000, error.retryAfter ?? 0);
  throw error;
}
