import { defineFilter, levelOf, mapStatus, withBusybird } from 'busybird';

export default defineFilter({
  name: 'level',
  description: 'Sets or shifts the level of a status.',
  example: `type: level
add: 2`,
  options: {
    type: 'object',
    properties: {
      set: { type: 'integer', description: 'The new level.' },
      add: { type: 'integer', description: 'Added to the level, after `set`. It may be negative.' },
    },
    anyOf: [{ required: ['set'] }, { required: ['add'] }],
  },
  create: ({ set, add = 0 }) => mapStatus((status) => withBusybird(status, { level: (set ?? levelOf(status)) + add })),
});
