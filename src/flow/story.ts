import { type FieldChange, summarize, type TraceStep } from './parcel.ts';

const VERBS: Record<TraceStep['action'], string> = {
  added: 'made it',
  changed: 'changed',
  sent: 'sent it',
  copied: 'copied it',
  moved: 'moved it',
  dropped: 'dropped it',
  failed: 'failed, and passed it on',
  restored: 'it was restored by hand',
};

/** One line, such as `"no ads" (busybird.yaml:12, timeline home) dropped it: when level < 0`. */
export function describeStep({ filter, at, scope, action, note, changes, to }: TraceStep): string {
  if (action === 'restored') return VERBS.restored;
  const object = changes?.map(describeChange).join(', ') ?? (to && `to ${to.join(', ')}`);
  const deed = [`"${filter}"`, `(${at ? `${at}, ` : ''}${scope})`, VERBS[action], object].filter(Boolean).join(' ');
  return note ? `${deed}: ${note}` : deed;
}

export function describeChange({ field, from, to = 'nothing' }: FieldChange): string {
  const name = field
    .join('.')
    .replace(/^busybird\./, '')
    .replace('status_permalink', 'link');
  return `${name} ${from === undefined ? '' : `from ${summarize(from)} `}to ${to}`;
}
