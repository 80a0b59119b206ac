import { mkdir, open, stat } from 'node:fs/promises';
import { homedir } from 'node:os';
import { dirname, resolve } from 'node:path';
import { promisify } from 'node:util';
import { defineOutput, printable, printableJson, variablesOf } from 'busybird';

export default defineOutput({
  name: 'file',
  description: 'Appends each status to a file, as a line of JSON or through a template.',
  details: `The file is opened for each write, so it can be rotated at any time, and is synced before a status counts as delivered.
Line breaks and control characters in a template’s values are taken out.`,
  example: `type: file
from: home
path: ./home.jsonl`,
  options: {
    type: 'object',
    properties: {
      path: { type: 'string', minLength: 1, description: 'The file, or `-` for standard output.' },
      template: { type: 'string', format: 'template', description: 'The line for one status.' },
    },
    required: ['path'],
  },
  create: ({ path, template }, { folder, main }) => ({
    deliver(statuses, { timelines, omitted }) {
      const lines = statuses.map((status, index) =>
        template
          ? template.render(variablesOf(status, { timeline: timelines[index], omitted }, main), printable)
          : printableJson(status),
      );
      const text = lines.map((line) => (line.endsWith('\n') ? line : `${line}\n`)).join('');
      return path === '-'
        ? promisify<string>(process.stdout.write.bind(process.stdout))(text)
        : append(resolve(folder, path.replace(/^~(?=\/)/, homedir)), text);
    },
  }),
});

async function append(path: string, text: string): Promise<void> {
  await mkdir(dirname(path), { recursive: true });
  const isFile = (await stat(path).catch(() => undefined))?.isFile() ?? true;
  const file = await open(path, isFile ? 'a+' : 'a');
  try {
    // A crash or a full disk may have left an unfinished line. A line break is then added, so that the new line stays
    // valid.
    const { size } = await file.stat();
    const last = isFile && size > 0 ? (await file.read(Buffer.alloc(1), 0, 1, size - 1)).buffer.toString() : '\n';
    await file.appendFile(last === '\n' ? text : `\n${text}`);
    if (isFile) await file.datasync();
  } finally {
    await file.close();
  }
}
