import type { Command } from 'commander';
import type { DeliveryState, Explanation } from '../../plugin/router.ts';
import { isAcked, levelOf } from '../../status/status.ts';
import { withOperations } from '../operations.ts';
import { print, printJson, relativeTime, shellWord, titleOf } from '../output.ts';

const MAX_RESULTS = 10;

export default function why(program: Command): void {
  program
    .command('why')
    .description('tell what became of a status, which filters acted on it, and which outputs sent it')
    .argument('<text...>', 'its id, its link, or words from it')
    .option('--json', 'print JSON')
    .action((words: string[], { json }: { json?: boolean }, command: Command) =>
      withOperations(command, async (call) => {
        const query = words.join(' ');
        const { results } = await call('why', { q: query, count: MAX_RESULTS + 1 });
        if (results.length === 0) {
          throw new Error(
            `nothing on record matches "${query}"; if no feed has listed it yet, "busybird feeds" shows whether one is failing`,
          );
        }
        if (json) return printJson(results.slice(0, MAX_RESULTS));
        for (const result of results.slice(0, MAX_RESULTS)) printExplanation(result);
        if (results.length > MAX_RESULTS) print(`more match; these are the latest ${MAX_RESULTS}`);
      }),
    );
}

function printExplanation(result: Explanation): void {
  const { status, feed, story, deliveries } = result;
  const { source = 'posted', status_permalink: link } = status.busybird ?? {};
  print(titleOf(status));
  for (const [name, value] of Object.entries({ id: status.id, link, source, feed, date: status.created_at })) {
    if (value) print(`  ${name.padEnd(6)}  ${value}`);
  }
  for (const line of story) print(`  - ${line}`);
  print(`  ${describeOutcome(result)}`);
  for (const delivery of deliveries) print(`  ${describeDelivery(delivery)}`);
  print('');
}

function describeOutcome({ outcome, timeline, status, time, restore_id, filter, until }: Explanation): string {
  const when = relativeTime(time, '');
  if (outcome === 'kept')
    return `kept in ${timeline} ${when}: level ${levelOf(status)}, ${isAcked(status) ? 'acked' : 'unacked'}`;
  if (outcome === 'held')
    return `held for ${timeline} by "${filter}" ${when}; it goes on ${relativeTime(Math.max(Date.parse(until ?? ''), Date.now()), '')}`;
  if (outcome === 'moved') return `moved out of ${timeline} ${when}`;
  if (outcome === 'deleted') return `deleted from ${timeline} ${when}`;
  const restore = restore_id && `busybird restore ${shellWord(restore_id)}`;
  if (outcome === 'dropped') return `dropped from ${timeline} ${when}; to undo: ${restore}`;
  const event = `${outcome === 'replaced' ? 'replaced in' : 'listed for'} ${timeline} ${when}`;
  return restore ? `${event}; to make it a status of its own: ${restore}` : event;
}

function describeDelivery({ output, state, at, reason }: DeliveryState): string {
  if (state === 'waiting')
    return `${output}: waiting ${reason}${at && Date.parse(at) > Date.now() ? `; next try ${relativeTime(at, '')}` : ''}`;
  const what = [state.replace('_', ' '), relativeTime(at, '')].filter(Boolean).join(' ');
  return `${output}: ${what}${reason ? `: ${reason}` : ''}`;
}
