import {
  COMMAND_OPTIONS,
  DeliveryError,
  defineOutput,
  messageOf,
  runCommand,
  stringifyJson,
  variablesOf,
} from 'busybird';

/** `EX_DATAERR` of sysexits.h. */
const BAD_DATA = 65;

export default defineOutput({
  name: 'exec',
  description: 'Runs a command for each status, which it gets as a line of JSON on standard input.',
  details: `A digest is one run with a line for each status. \`BUSYBIRD_DELIVERY_ID\` and \`BUSYBIRD_TIMELINE\` are set, and
\`BUSYBIRD_OMITTED\` counts what a \`limit\` left out. Exit code 0
means delivered, ${BAD_DATA} sets the message aside, and after any other it is tried again.`,
  example: `type: exec
from: home
command: [./on-status.sh]`,
  options: {
    type: 'object',
    properties: {
      ...COMMAND_OPTIONS,
      template: { type: 'string', format: 'template', description: 'What it gets for one status, in place of JSON.' },
    },
    required: ['command'],
  },
  create: ({ command, env, template }, context) => ({
    async deliver(statuses, { id, timelines, omitted = 0, signal }) {
      const lines = statuses.map(
        (status, index) =>
          template?.render(variablesOf(status, { timeline: timelines[index] }, context.main)) ?? stringifyJson(status),
      );
      const own = { BUSYBIRD_DELIVERY_ID: id, BUSYBIRD_TIMELINE: timelines[0] ?? '', BUSYBIRD_OMITTED: `${omitted}` };
      await runCommand(
        { command, env: { ...env, ...own }, input: `${lines.join('\n')}\n` },
        { ...context, signal },
      ).catch((error: { exitCode?: number }) => {
        throw error.exitCode === BAD_DATA ? new DeliveryError('message', messageOf(error)) : error;
      });
    },
  }),
});
