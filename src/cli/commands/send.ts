import { randomUUID } from 'node:crypto';
import type { Command } from 'commander';
import { formatDate } from '../../status/date.ts';
import type { StoredStatus } from '../../status/status.ts';
import { withRouter } from '../invocation.ts';
import { printError } from '../output.ts';

export default function send(program: Command): void {
  program
    .command('send')
    .description('send a sample status through an output, to try its set-up')
    .argument('<output>')
    .argument('[text...]', 'what the sample says')
    .action((output: string, words: string[], _: object, command: Command) =>
      withRouter(command, async ({ router, services: { clock } }) => {
        const text = words.join(' ') || `A sample from busybird, sent through ${output}`;
        await router.courier(output).sendOnce([sample(text, clock.now())]);
        // Standard output may be where the sample went.
        printError(`sent a sample through ${output}`);
      }),
    );
}

function sample(text: string, time: number): StoredStatus {
  return {
    id: `busybird://sample/${randomUUID()}`,
    created_at: formatDate(time),
    text,
    user: { screen_name: 'busybird' },
    content_html: '<p>If you can read this, the output works.</p>',
    busybird: { level: 0, source: 'busybird', status_permalink: 'https://example.org/' },
  };
}
