import { defineFilter, formatDate, isAcked, mapStatus, withBusybird } from 'busybird';

export default defineFilter({
  name: 'ack',
  description: 'Makes a status arrive already read.',
  example: `type: ack
when: age > duration("7d")`,
  create: () =>
    mapStatus((status, { time }) => (isAcked(status) ? status : withBusybird(status, { acked_at: formatDate(time) }))),
});
