import { defineFilter, inWindows, mapBatch, type StatusOperator, variablesOf } from 'busybird';

export default defineFilter({
  name: 'hold',
  description: 'Lets statuses wait in a window, and passes them on together when it closes.',
  details: `What waits is in the store, so a restart loses nothing. Without \`by\` all statuses share one window, except that \`for\`
with no other option delays each by itself. [Waiting](../waiting.md) has recipes.`,
  example: `type: hold
by: '{{ author }}'
quiet: 10m
keep: last`,
  options: {
    type: 'object',
    properties: {
      for: {
        type: 'string',
        format: 'interval',
        description: 'The window closes this long after its first status came.',
      },
      quiet: { type: 'string', format: 'interval', description: 'It closes once nothing has joined it for this long.' },
      until: { type: 'string', format: 'cron', description: 'A cron line: it closes at the next such time.' },
      by: { type: 'string', format: 'template', description: 'Statuses for which this is the same share a window.' },
      keep: {
        enum: ['all', 'first', 'last'],
        default: 'all',
        description: 'Which of a window go on. The others are dropped.',
      },
      cancel_when: {
        type: 'string',
        format: 'condition',
        description:
          'A status that matches is dropped with all that is in its open window. With none open, it passes at once.',
      },
    },
    anyOf: [{ required: ['for'] }, { required: ['quiet'] }, { required: ['until'] }],
  },
  create({ by, keep, cancel_when, ...times }, { main }) {
    if (by && !/\{[{%]/.test(by.text)) throw new Error(`"by" must be a template, such as "{{ ${by.text} }}"`);
    return inWindows(
      {
        ...times,
        by: by && ((status) => by.render(variablesOf(status, undefined, main)).trim()),
        cancelWhen: cancel_when,
      },
      keep === 'all' ? undefined : keepOnly(keep),
    );
  },
});

function keepOnly(which: 'first' | 'last'): StatusOperator {
  return mapBatch((statuses, batch) => {
    const kept = which === 'first' ? statuses.slice(0, 1) : statuses.slice(-1);
    const reason = `only the ${which} of the ${statuses.length} in its window goes on, which is ${kept[0]?.id}`;
    for (const status of statuses) batch.note(status, reason);
    return kept;
  });
}
