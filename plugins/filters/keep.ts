import { defineFilter, keepStatus } from 'busybird';

export default defineFilter({
  name: 'keep',
  description: 'Drops the statuses that do not match `when`.',
  example: `type: keep
when: mentions(["rust", "zig"])`,
  options: {
    type: 'object',
    properties: { when: { type: 'string', format: 'condition', description: 'What a status must match to stay.' } },
    required: ['when'],
  },
  create: ({ when }) =>
    keepStatus((status, batch) => {
      batch.note(status, `it does not match ${when.text}`);
      return when(status);
    }),
});
