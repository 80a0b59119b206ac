import { defineFilter } from 'busybird';

export default defineFilter({
  name: 'chain',
  description: 'Applies one of the config’s `chains`.',
  details: 'Its filters keep their own `timeout` and `on_error`, and each use of a chain has its own state.',
  example: `type: chain
use: tidy`,
  options: {
    type: 'object',
    properties: { use: { type: 'string', format: 'chain', description: 'The name of the chain.' } },
    required: ['use'],
  },
  create: ({ use }, context) => context.chain(use),
});
