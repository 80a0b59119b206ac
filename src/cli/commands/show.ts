import type { Command } from 'commander';
import { feedOf } from '../../status/feed.ts';
import { isAcked, isStarred, levelOf } from '../../status/status.ts';
import { htmlToText } from '../../text/html.ts';
import { feedNamesOf, withOperations } from '../operations.ts';
import { linkOf, print, printJson } from '../output.ts';

/** Matches the HTML tags that end a paragraph. */
const BLOCK_END = /<\/(?:p|div|li|h[1-6]|tr|pre|blockquote)>|<br\s*\/?>/i;

export default function show(program: Command): void {
  program
    .command('show')
    .description('print one status, with its content as text')
    .argument('<id>')
    .option('-t, --timeline <name>', 'where to look (default: the first timeline that has it)')
    .option('--json', 'print JSON')
    .action((id: string, options: { timeline?: string; json?: boolean }, command: Command) =>
      withOperations(command, async (call) => {
        const { status, timeline } = await call('show', { id, timeline: options.timeline });
        if (options.json) return printJson(status);
        const { text, author, created_at: date, content_html } = status;
        const marks = [
          `level ${levelOf(status)}`,
          isAcked(status) ? 'acked' : 'unacked',
          ...(isStarred(status) ? ['starred'] : []),
        ];
        const feed = feedOf(status, await feedNamesOf(call)).title;
        for (const line of String(text ?? `(${id})`).split('\n')) print(line);
        for (const [name, value] of Object.entries({
          id,
          link: linkOf(status),
          feed,
          author,
          date,
          in: `${timeline}: ${marks.join(', ')}`,
        })) {
          if (value) print(`  ${name.padEnd(6)}  ${value}`);
        }
        for (const paragraph of String(content_html ?? '')
          .split(BLOCK_END)
          .map((html) => htmlToText(html))
          .filter(Boolean)) {
          print('');
          print(paragraph);
        }
      }),
    );
}
