import { CST, Lexer } from 'yaml';

const KEY = /^\s*(?:- +)?[^\s#:]+:(?=\s|$)/;

interface Comment {
  text: string;
  line: number;
}

/**
 * Puts the comments that an edit has lost back into the edited YAML text. A comment that followed a key follows it
 * again, if the key is still there. Any other comment gets a line of its own, above whatever came next.
 */
export function keepComments(original: string, edited: string): string {
  const [before, after] = [original.split(/\r?\n/), edited.split(/\r?\n/)];
  let [head, tail] = [0, 0];
  const shorter = Math.min(before.length, after.length);
  while (head < shorter && before[head] === after[head]) head++;
  while (head + tail < shorter && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
  const changedComments = (text: string, lines: string[]): Comment[] =>
    commentsIn(text).filter(({ line }) => line >= head && line < lines.length - tail);
  const kept = changedComments(edited, after).map(({ text }) => text);
  const lost = changedComments(original, before).filter(({ text }) => {
    const index = kept.indexOf(text);
    if (index >= 0) kept.splice(index, 1);
    return index < 0;
  });
  if (lost.length === 0) return edited;

  const changed = after.slice(head, after.length - tail);
  const above = Array.from({ length: changed.length + 1 }, (): string[] => []);
  for (const { text, line } of lost) {
    const written = before[line] ?? '';
    const following = before.slice(line + 1, before.length - tail).filter((one) => one.trim() !== '');
    const next = following.map((one) => changed.indexOf(one)).find((index) => index >= 0) ?? changed.length;
    const key = KEY.exec(written)?.[0];
    const same = changed.findLastIndex((one, index) => index < next && key !== undefined && one.startsWith(key));
    if (same >= 0) changed[same] += ` ${text}`;
    else above[next]?.push(written.slice(0, written.search(/\S/)) + text);
  }
  const middle = above.flatMap((comments, index) => [...comments, ...changed.slice(index, index + 1)]);
  const newline = original.includes('\r\n') ? '\r\n' : '\n';
  return [...after.slice(0, head), ...middle, ...after.slice(after.length - tail)].join(newline);
}

function commentsIn(yaml: string): Comment[] {
  const comments: Comment[] = [];
  let line = 0;
  let previous = '';
  for (const token of new Lexer().lex(yaml)) {
    // The lexer announces each scalar, whose text may look like a comment.
    if (token.startsWith('#') && previous !== CST.SCALAR) comments.push({ text: token.trimEnd(), line });
    line += token.split('\n').length - 1;
    previous = token;
  }
  return comments;
}
