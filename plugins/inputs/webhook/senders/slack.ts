import { firstLineOf, join, listAt, textAt, type WebhookSender } from './sender.ts';

const REFERENCE = /<((?:https?:|mailto:|[@#!])[^<>|]*)(?:\|([^<>]*))?>/g;

/** Accepts the format of Slack's incoming webhooks, which many programs can send. */
export const slack: WebhookSender = {
  summarize(payload) {
    const attachments = listAt(payload, 'attachments');
    const parts = [textAt(payload, 'text'), ...textsOfBlocks(payload), ...attachments.flatMap(textsOfAttachment)];
    const marked = join('\n', ...new Set(parts));
    const text = plainTextOf(marked).trim();
    const title = firstLineOf(text);
    return {
      title,
      link:
        attachments.map((attachment) => textAt(attachment, 'title_link')).find(Boolean) ??
        decodeEntities(/<(https?:[^<>|]+)[|>]/.exec(marked)?.[1] ?? ''),
      author: textAt(payload, 'username', 'attachments.0.author_name'),
      details: text.slice(title.length),
    };
  },
};

function textsOfAttachment(attachment: unknown): string[] {
  const texts = [
    ...['title', 'pretext', 'text'].map((name) => textAt(attachment, name)),
    ...listAt(attachment, 'fields').map((field) => join(': ', textAt(field, 'title'), textAt(field, 'value'))),
    ...textsOfBlocks(attachment),
  ];
  return texts.some(Boolean) ? texts : [textAt(attachment, 'fallback')];
}

function textsOfBlocks(holder: unknown): string[] {
  return listAt(holder, 'blocks')
    .flatMap((block) => [block, ...listAt(block, 'fields'), ...listAt(block, 'elements')])
    .map((part) => textAt(part, 'text.text', 'text'));
}

/** Slack writes a link as `<url|label>`, and a mention as `<!here>` or `<@name>`. */
function plainTextOf(marked: string): string {
  return decodeEntities(
    marked.replace(REFERENCE, (_, target: string, label?: string) => label || target.replace(/^!/, '@')),
  );
}

/** Slack escapes these three characters and no others. */
function decodeEntities(text: string): string {
  return text.replaceAll('&lt;', '<').replaceAll('&gt;', '>').replaceAll('&amp;', '&');
}
