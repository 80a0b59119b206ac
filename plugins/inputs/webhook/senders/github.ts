import { summarizePush } from './push.ts';
import { join, textAt, type WebhookSender } from './sender.ts';
import { hasHexHmac, type Signature } from './signatures.ts';
import type { EventSummary } from './summary.ts';

export const github = forge('X-Hub-Signature-256', [], ['github']);

/** Gitea and Forgejo send GitHub's headers beside their own, and payloads of GitHub's shape. */
export const gitea = forge(
  'X-Gitea-Signature',
  ['x-forgejo-signature', 'x-hub-signature-256'],
  ['forgejo', 'gitea', 'github'],
);

function forge(header: string, otherHeaders: string[], brands: string[]): WebhookSender {
  return {
    signature: signatureIn(header, otherHeaders),
    deliveryHeaders: brands.map((brand) => `x-${brand}-delivery`),
    summarize(item, { headers, body: { value: payload } }) {
      const event = textAt(headers, ...brands.map((brand) => `x-${brand}-event`));
      const author = textAt(payload, 'sender.login', 'sender.username', 'pusher.name', 'pusher.login');
      const { title, link, details } = summarizeEvent(event, payload, author);
      return {
        title: join(': ', textAt(payload, 'repository.full_name', 'organization.login'), title),
        link: link || textAt(payload, 'repository.html_url', 'sender.html_url'),
        author,
        details: details ?? textAt(item, 'text'),
        tags: [event, textAt(payload, 'action'), textAt(payload, 'workflow_run.conclusion')],
      };
    },
  };
}

function signatureIn(header: string, otherHeaders: string[]): Signature {
  const names = [header.toLowerCase(), ...otherHeaders];
  return {
    header,
    isRequired: true,
    isIn: (headers) => names.some((name) => headers[name]),
    verify({ headers, body, secret }) {
      const given = names.map((name) => headers[name]);
      if (hasHexHmac(given, secret, body)) return 'right';
      // For a form, GitHub signs the whole body, but Gitea signs only the JSON in `payload`. Such a form must have no
      // other field, as that field would be unsigned.
      const isForm = /x-www-form-urlencoded/i.test(headers['content-type'] ?? '');
      const text = isForm ? body.toString() : '';
      const json = /^payload=[^&]+$/.test(text) ? new URLSearchParams(text).get('payload') : null;
      return json !== null && hasHexHmac(given, secret, json) ? 'right' : 'wrong';
    },
  };
}

function summarizeEvent(event: string, payload: unknown, author: string): EventSummary {
  const at = (...paths: string[]): string => textAt(payload, ...paths);
  const action = at('action').replaceAll('_', ' ');
  const about = (subject: string, key: string, done: string): EventSummary => ({
    title: join(': ', join(' ', subject, `#${at(`${key}.number`, 'number')}`, done), at(`${key}.title`)),
    link: at(`${key}.html_url`),
    details: at(`${key}.body`),
  });
  switch (event) {
    case 'push':
      return summarizePush(payload, author);
    case 'release': {
      const [tag, name] = [at('release.tag_name'), at('release.name')];
      const kind = at('release.prerelease') === 'true' ? 'pre-release' : 'release';
      return {
        title: join(': ', join(' ', kind, tag, action), name !== tag && name),
        link: at('release.html_url'),
        details: at('release.body'),
      };
    }
    case 'issues':
      return about('issue', 'issue', action);
    case 'pull_request': {
      const isMerged = action === 'closed' && at('pull_request.merged') === 'true';
      return about('pull request', 'pull_request', isMerged ? 'merged' : action);
    }
    case 'issue_comment':
      return {
        title: about('comment on', 'issue', action === 'created' ? '' : action).title,
        link: at('comment.html_url', 'issue.html_url'),
        details: at('comment.body'),
      };
    case 'workflow_run': {
      const branch = at('workflow_run.head_branch');
      const run = join(' ', 'workflow', at('workflow_run.name'), branch && `on ${branch}`);
      return { title: join(': ', run, at('workflow_run.conclusion') || action), link: at('workflow_run.html_url') };
    }
    case 'ping':
      return { title: join(': ', 'ping', at('zen')) };
    default:
      return { title: join(' ', event, action), link: at('comment.html_url', 'review.html_url', `${event}.html_url`) };
  }
}
