import { type FieldChange, summarize, type TraceStep } from './trace.ts';

const VERBS: Partial<Record<TraceStep['action'], string>> = {
  added: 'made it',
  changed: 'changed',
  left: 'left it as it was',
  sent: 'sent it',
  copied: 'copied it',
  moved: 'moved it',
  dropped: 'dropped it',
  held: 'held it',
  'would hold': 'would hold it',
  spared: 'would have taken the edit out, but what is stored stays',
  undecided: 'has a condition that failed, which counts as no match',
  failed: 'failed, and passed it on',
};

/** One line, such as `"no ads" (busybird.yaml:12, timeline home) dropped it: when level < 0`. */
export function describeStep({ filter, at, scope, action, note, changes, to }: TraceStep): string {
  if (action === 'restored') return 'it was restored by hand';
  if (action === 'edited') return `an edit, which changed ${changes?.map(describeEdit).join(', ')} (${note})`;
  // A step that no filter made is described by its note alone.
  if (!(action in VERBS)) return note ?? action;
  const object = changes?.map(describeChange).join(', ') ?? (to && `to ${to.join(', ')}`);
  const deed = [`"${filter}"`, `(${at ? `${at}, ` : ''}${scope})`, VERBS[action], object].filter(Boolean).join(' ');
  return note ? `${deed}: ${note}` : deed;
}

export function describeChange({ field, from, to = 'nothing' }: FieldChange): string {
  return `${nameOf(field)} ${from === undefined ? '' : `from ${summarize(from)} `}to ${to}`;
}

function describeEdit(change: FieldChange): string {
  return change.field[0] === 'content_html' ? 'its content' : `its ${describeChange(change)}`;
}

function nameOf(field: string[]): string {
  return field
    .join('.')
    .replace(/^busybird\./, '')
    .replace('status_permalink', 'link');
}
