import { defineFilter, isRecord, mapStatus, type Status, safed, splitWithEntities, withField } from 'busybird';

const PATHS: Record<string, string> = { link: 'busybird.status_permalink', content: 'content_html' };

export default defineFilter({
  name: 'rewrite',
  description: 'Replaces every match of a pattern in one field.',
  details: 'Patterns have RE2’s syntax. An entity of the text moves with its words, and goes if they do.',
  example: String.raw`type: rewrite
pattern: '^\[(\w+)\] '
replace: '$1: '`,
  options: {
    type: 'object',
    properties: {
      pattern: { type: 'string', format: 'pattern', description: 'What to look for.' },
      replace: { type: 'string', default: '', description: 'What to put there. `$1` and `$<name>` stand for groups.' },
      field: { type: 'string', default: 'text', description: '`text`, `link`, `content`, `author` or a dotted path.' },
    },
    required: ['pattern'],
  },
  create: ({ pattern, replace, field }) =>
    mapStatus((status) => {
      const old = safed(status).val(...(PATHS[field] ?? field).split('.'));
      if (typeof old !== 'string' || !pattern.test(old)) return status;
      const text = pattern.replace(old, replace);
      return field === 'text' ? withText(status, old, text) : withField(status, field, text);
    }),
});

function withText(status: Status, old: string, text: string): Status {
  if (!isRecord(status.entities)) return { ...status, text };
  const entities = new Map(
    Object.entries(status.entities).map(([type, list]) => [type, Array.isArray(list) ? [] : list]),
  );
  let from = 0;
  for (const { type, entity, text: words, start, end } of splitWithEntities(old, status.entities)) {
    const at = type === null ? -1 : text.indexOf(words, from);
    if (type === null || at < 0) continue;
    const index = [...text.slice(0, at)].length;
    (entities.get(type) as unknown[]).push({ ...entity, indices: [index, index + end - start] });
    from = at + words.length;
  }
  return { ...status, text, entities: Object.fromEntries(entities) };
}
