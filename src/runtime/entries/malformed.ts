import { shortDigest } from '../../feed/facts.ts';
import { isRecord, stringifyJson } from '../../status/json.ts';
import type { Decision } from './judge.ts';

/**
 * Keeps a status that cannot be stored as it is among the kept versions, so that `why` finds it and `restore` can take it.
 * Its words and link stay where they are, and all that it had is in `busybird.malformed`, as JSON.
 */
export function leaveOutMalformed(given: unknown, reason: string): Decision {
  const malformed = jsonOf(given);
  const { text, content_html, busybird } = isRecord(given) ? given : ({} as Record<string, unknown>);
  const whole = shortDigest(malformed);
  const status = {
    text: textIn(text) ?? malformed,
    content_html: textIn(content_html),
    busybird: { status_permalink: textIn(isRecord(busybird) && busybird.status_permalink), malformed },
  };
  return { kind: 'ignored', status, seen: { id: `malformed:${whole}`, whole }, note: `it was left out: ${reason}` };
}

function textIn(value: unknown): string | undefined {
  return typeof value === 'string' ? value : undefined;
}

/** A plugin may give what JSON cannot hold, such as an object that contains itself. */
function jsonOf(value: unknown): string {
  try {
    return stringifyJson(value) ?? String(value);
  } catch {
    return Object.prototype.toString.call(value);
  }
}
