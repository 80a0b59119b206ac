import { summarizePush } from './push.ts';
import { join, textAt, type WebhookSender } from './sender.ts';
import { STANDARD_SIGNATURE } from './standard.ts';
import type { EventSummary } from './summary.ts';

const PAST_TENSES = new Map([
  ['open', 'opened'],
  ['reopen', 'reopened'],
  ['close', 'closed'],
  ['merge', 'merged'],
  ['create', 'created'],
  ['update', 'updated'],
  ['delete', 'deleted'],
]);

export const gitlab: WebhookSender = {
  secretHeader: 'x-gitlab-token',
  signature: STANDARD_SIGNATURE,
  deliveryHeaders: ['idempotency-key', 'webhook-id'],
  summarize(_, { headers, body: { value: payload } }) {
    const kind = textAt(payload, 'object_kind', 'event_name') || textAt(headers, 'x-gitlab-event');
    const author = textAt(payload, 'user_name', 'user.name', 'user_username', 'user.username', 'commit.author.name');
    const action = textAt(payload, 'object_attributes.action', 'action', 'object_attributes.status');
    const { title, link, details } = summarizeEvent(kind, PAST_TENSES.get(action) ?? action, payload, author);
    return {
      title: join(': ', textAt(payload, 'project.path_with_namespace', 'project.name', 'project_name'), title),
      link: link || textAt(payload, 'object_attributes.url', 'project.web_url'),
      author,
      details,
      tags: [kind, action],
    };
  },
};

function summarizeEvent(kind: string, done: string, payload: unknown, author: string): EventSummary {
  const at = (...paths: string[]): string => textAt(payload, ...paths);
  const about = (subject: string): EventSummary => ({
    title: join(': ', join(' ', subject + at('object_attributes.iid'), done), at('object_attributes.title')),
    details: at('object_attributes.description'),
  });
  switch (kind) {
    case 'push':
    case 'tag_push':
      return summarizePush(payload, author);
    case 'merge_request':
      return about('merge request !');
    case 'issue':
      return about('issue #');
    case 'note': {
      const subject = at('merge_request.title', 'issue.title', 'snippet.title', 'commit.title');
      const note = at('object_attributes.note');
      return { title: subject ? `comment on ${subject}` : join(': ', 'comment', note), details: note };
    }
    case 'pipeline':
      return { title: join(': ', join(' on ', 'pipeline', at('object_attributes.ref')), done) };
    case 'release':
      return {
        title: join(': ', join(' ', 'release', at('tag'), done), at('name') !== at('tag') && at('name')),
        link: at('url'),
        details: at('description'),
      };
    default:
      return { title: join(' ', kind, done) };
  }
}
