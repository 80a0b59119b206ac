import {
  COMMAND_OPTIONS,
  decodeText,
  decodeUnicode,
  defineInput,
  ITEM_OPTIONS,
  isRecord,
  mapItems,
  parseFeed,
  parseJsonLines,
  runCommand,
} from 'busybird';

export default defineInput({
  name: 'exec',
  description: 'Runs a command that prints JSON, JSON Lines or a feed.',
  details: `Empty output is no news. An exit code other than 0 is a failure, and the end of standard error is its reason.
\`items\` and \`fields\` apply to JSON, and to each line of JSON Lines.`,
  example: `type: exec
command: [gh, issue, list, --json, 'title,url']
fields:
  text: '{{ title }}'
  link: '{{ url }}'
to: home`,
  options: {
    type: 'object',
    properties: {
      ...COMMAND_OPTIONS,
      ...ITEM_OPTIONS,
      encoding: {
        type: 'string',
        description: 'The charset of JSON that is not Unicode, such as `windows-1251` or `shift_jis`.',
      },
      timeout: { type: 'string', format: 'interval', default: '30s', description: 'How long the command may run.' },
      max_size: { type: 'string', format: 'size', default: '20MB', description: 'The most that it may print.' },
    },
    required: ['command'],
  },
  create: ({ command, env, items, fields, encoding, timeout, max_size }) => {
    const contentType = encoding && `text/plain; charset=${new TextDecoder(encoding).encoding}`;
    return {
      command,
      async poll(context) {
        const output = await runCommand({ command, env, timeout, maxSize: max_size }, context);
        const text = decodeText(output, contentType);
        if (text.trim() === '') return undefined;

        const isMapped = Boolean(items || fields);
        const isMarkup = /^\s*</.test(text);
        // Unlike XML, JSON cannot declare its charset, and text decoded by a wrong guess would be stored permanently.
        if (!isMarkup && !encoding && decodeUnicode(output) === undefined) {
          throw new Error('the output is not valid UTF-8; name its charset in "encoding"');
        }
        const values = isMarkup ? undefined : parseJsonLines(text);
        if (!values && isMapped) throw new Error('the output is XML or HTML, but "items" and "fields" are for JSON');
        if (!values || (!isMapped && isJsonFeed(values[0]))) {
          return parseFeed(output, { url: '', contentType, scope: JSON.stringify(command), now: context.clock.now() });
        }
        const onFault = (message: string): void => context.log.warn(message);
        return values.flatMap((value) => mapItems(value, { items, fields, keepIds: true, onFault }));
      },
    };
  },
});

function isJsonFeed(value: unknown): boolean {
  return isRecord(value) && Array.isArray(value.items) && String(value.version).includes('jsonfeed.org');
}
