import type { Command } from 'commander';
import { withOperations } from '../operations.ts';
import { count, printError } from '../output.ts';

export default function send(program: Command): void {
  program
    .command('send')
    .description('try an output with a sample status, or a digest output with recent ones')
    .argument('<output>')
    .argument('[text...]', 'what the sample says')
    .action((output: string, words: string[], _: object, command: Command) =>
      withOperations(command, async (call) => {
        const sent = await call('send', { name: output, text: words.join(' ') });
        const what = sent.is_sample
          ? 'a sample'
          : `a digest of ${count(sent.count, 'recent status', 'recent statuses')}`;
        // This goes to standard error, because the output may have written the message to standard output.
        printError(`sent ${what} through ${output}`);
      }),
    );
}
