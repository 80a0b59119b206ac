import {
  COMMAND_OPTIONS,
  decodeText,
  defineFilter,
  mapBatch,
  parseJsonLines,
  runCommand,
  type Status,
  stringifyJson,
} from 'busybird';

export default defineFilter({
  name: 'exec',
  description: 'Passes each batch through a command as JSON Lines, for filters in any language.',
  details: `The command reads one status from each line of its standard input, and prints those that are to go on. If it exits
with an error or prints anything else, the filter has failed. Keep \`id\` as it is, so that \`why\` can follow a status.`,
  example: `type: exec
command: [jq, -c, 'select(.author != "newsdesk")']`,
  options: { type: 'object', properties: COMMAND_OPTIONS, required: ['command'] },
  create: ({ command, env }, context) =>
    mapBatch(async (statuses, { signal }) => {
      if (statuses.length === 0) return [];
      const input = statuses.map((status) => `${stringifyJson(status)}\n`).join('');
      const maxSize = 20_000_000 + 6 * input.length;
      const output = await runCommand({ command, env, input, maxSize }, { ...context, signal });
      return parseJsonLines(decodeText(output)) as Status[];
    }),
});
