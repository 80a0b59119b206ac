import { composeMessages, defineOutput, HttpError, MESSAGE_OPTION, safed } from 'busybird';

const LIMIT = 2000;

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
      template: MESSAGE_OPTION,
    },
    required: ['url'],
  },
  defaults: { rate: '5/2s' },
  create({ url, template }, { http, clock }) {
    const address = new URL(url);
    // Without this, Discord confirms a message before it has stored it.
    address.searchParams.set('wait', 'true');

    const send = async (content: string, signal: AbortSignal): Promise<void> => {
      const json = { content, allowed_mentions: { parse: [] } };
      const { headers } = await http.send(address.href, { json, signal }).catch(withRetryAfter);
      // Discord promises no fixed rate, but says when the present allowance is used up.
      const seconds = headers['x-ratelimit-remaining'] === '0' ? Number(headers['x-ratelimit-reset-after']) : 0;
      if (seconds > 0) await new Promise<void>((resolve) => clock.after(Math.min(seconds, 10) * 1000, resolve));
    };
    return {
      deliver: (statuses, { timelines, signal, inParts }) =>
        inParts(composeMessages(statuses, timelines, { template, escape: escapeText, limit: LIMIT }), (content) =>
          send(content, signal),
        ),
    };
  },
});

/** A backslash would break an address, so in one the characters that matter are percent-encoded instead. */
function escapeText(text: string): string {
  if (/^https?:\/\/\S+$/.test(text))
    return text.replace(/[[\]()<>*|`]/g, (mark) => `%${mark.charCodeAt(0).toString(16)}`);
  return text.replace(/[\\*_~`|[\]<>]|(?<=^\s*)[#-]|(?<=^\s*\d+)\./gm, '\\$&');
}

function withRetryAfter(error: unknown): never {
  if (error instanceof HttpError) {
    const seconds = Number(safed(error.body).val('retry_after'));
    if (seconds > 0) error.retryAfter = Math.max(seconds * 1000, error.retryAfter ?? 0);
  }
  throw error;
}
