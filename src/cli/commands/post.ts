import type { Command } from 'commander';
import { type Status, withBusybird } from '../../status/status.ts';
import { readLevel } from '../arguments.ts';
import { withRouter } from '../invocation.ts';
import { print, printJson } from '../output.ts';

interface Options {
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
    .action((name: string, words: string[], { level, link, json }: Options, command: Command) =>
      withRouter(command, async ({ router }) => {
        const status: Status = { text: words.join(' ') };
        const isPlain = level === undefined && link === undefined;
        const count = await router
          .timeline(name)
          .add(isPlain ? status : withBusybird(status, { level, status_permalink: link }));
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
