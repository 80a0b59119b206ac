import type { Command } from 'commander';
import { type Status, withBusybird } from '../../status/status.ts';
import { readLevel } from '../arguments.ts';
import { withOperations } from '../operations.ts';
import { print, printJson } from '../output.ts';

interface PostOptions {
  level?: number;
  link?: string;
  json?: boolean;
}

export default function post(program: Command): void {
  program
    .command('post')
    .description('add a status, through the timeline’s filters')
    .argument('<timeline>')
    .argument('<text...>')
    .option('--level <level>', 'its level', readLevel)
    .option('--link <url>', 'its link')
    .option('--json', 'print JSON')
    .action((name: string, words: string[], { level, link, json }: PostOptions, command: Command) =>
      withOperations(command, async (call) => {
        const status: Status = { text: words.join(' ') };
        const isPlain = level === undefined && link === undefined;
        const statuses = isPlain ? status : withBusybird(status, { level, status_permalink: link });
        const { count } = await call('post', { timeline: name, statuses });
        if (json) printJson({ count });
        else
          print(
            count > 0
              ? `posted to ${name}`
              : `the filters of ${name} dropped, moved or held it; "busybird why" tells more`,
          );
      }),
    );
}
