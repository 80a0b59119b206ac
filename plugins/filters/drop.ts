import { defineFilter, mapBatch } from 'busybird';

export default defineFilter({
  name: 'drop',
  description: 'Drops the statuses that match `when`.',
  example: `type: drop
name: no ads
when: text.matches("(?i)sponsored")`,
  create: () => mapBatch(() => []),
});
