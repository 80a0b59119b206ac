import { firstLineOf, join, listAt, textAt } from './sender.ts';
import type { EventSummary } from './summary.ts';

/** GitHub, Gitea and GitLab describe a push with nearly the same fields. */
export function summarizePush(payload: unknown, author: string): EventSummary {
  const ref = textAt(payload, 'ref');
  const name = ref.replace(/^refs\/(?:heads|tags)\//, '');
  const isTag = ref.startsWith('refs/tags/');
  if (textAt(payload, 'deleted') === 'true' || /^0+$/.test(textAt(payload, 'after'))) {
    return { title: join(' ', author, 'deleted', isTag ? 'tag' : 'branch', name) };
  }
  const commits = listAt(payload, 'commits');
  const messages = commits.map((commit) => firstLineOf(textAt(commit, 'message')));
  const count = Number(textAt(payload, 'total_commits_count', 'total_commits')) || commits.length;
  const counted = count > 0 && `${count} ${count === 1 ? 'commit' : 'commits'}`;
  const latest = firstLineOf(textAt(payload, 'head_commit.message')) || messages.at(-1);
  return {
    title: isTag
      ? join(' ', author, 'pushed tag', name)
      : join(': ', join(' ', author, 'pushed', counted, 'to', name), latest),
    link: textAt(payload, 'compare', 'compare_url', 'head_commit.url') || textAt(commits.at(-1), 'url'),
    details: messages.join('\n'),
  };
}
