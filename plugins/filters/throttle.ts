import { type Batch, defineFilter, demote, mapWithMemory, type Status, variablesOf } from 'busybird';

/** A status that passed within the rate. Its id is kept so that it does not count twice if it arrives again. */
type Pass = [time: number, id?: string];

export default defineFilter({
  name: 'throttle',
  description: 'Plays down what a feed brings beyond a rate.',
  details: `Within any period, the first statuses pass as they are. Those beyond the rate do not count towards it, nor do edits and the
backfill of a first poll. It remembers across restarts.`,
  example: `type: throttle
rate: 10/1h
action: ack`,
  options: {
    type: 'object',
    properties: {
      rate: { type: 'string', format: 'rate', description: 'How many pass, such as `10/1h`.' },
      by: {
        type: 'string',
        format: 'template',
        default: '{{ busybird.feed | default: user.screen_name }}',
        description: 'Statuses for which this is the same share one rate. The default is their feed.',
      },
      action: { enum: ['lower', 'ack', 'drop'], default: 'lower', description: '`lower` takes 1 off its level.' },
    },
    required: ['rate'],
  },
  create({ rate: { count, period }, by, action }, { state, main }) {
    if (!/\{[{%]/.test(by.text)) throw new Error(`"by" must be a template, such as "{{ ${by.text} }}"`);
    const keyOf = (status: Status, batch: Batch): string | undefined =>
      batch.isBackfillStatus(status) || batch.editOf(status)
        ? undefined
        : `by ${by.render(variablesOf(status, undefined, main)).trim()}`;

    return mapWithMemory(state, keyOf, async (status, memory, batch) => {
      const passes = ((await memory.get<Pass[]>(memory.key)) ?? []).filter(
        ([time]) => Math.abs(batch.time - time) < period,
      );
      if (status.id != null && passes.some(([, id]) => id === status.id)) return status;
      if (passes.length < count) {
        await memory.set(memory.key, [...passes, [batch.time, status.id]], { ttl: period });
        return status;
      }
      batch.note(
        status,
        `${passes.length} like it have passed since ${new Date(passes[0]?.[0] ?? batch.time).toJSON()}, which is the rate`,
      );
      return demote(status, action, batch.time);
    });
  },
});
