import { randomUUID } from 'node:crypto';
import type { Command } from 'commander';
import { type Choice, choiceOf, refusalOf } from '../../runtime/deliveries/choice.ts';
import { formatDate } from '../../status/date.ts';
import type { StoredStatus } from '../../status/status.ts';
import type { Arrival } from '../../storage/contract.ts';
import { walkArrivals } from '../../storage/walk.ts';
import type { Main } from '../../timeline/main.ts';
import { withRouter } from '../invocation.ts';
import { count, printError } from '../output.ts';

const DIGEST_SIZE = 20;

export default function send(program: Command): void {
  program
    .command('send')
    .description('try an output with a sample status, or a digest output with recent ones')
    .argument('<output>')
    .argument('[text...]', 'what the sample says')
    .action((output: string, words: string[], _: object, command: Command) =>
      withRouter(command, async ({ router, clock, main }) => {
        const deliveryLoop = router.deliveryLoop(output);
        const { keys } = deliveryLoop.output.config;
        const recent = keys.digest !== undefined && words.length === 0 ? await latestChosen(main, choiceOf(keys)) : [];
        if (recent.length > 0) {
          await deliveryLoop.sendOnce(
            recent.map(({ status }) => status),
            recent.map(({ timeline }) => timeline),
          );
          return printError(
            `sent a digest of ${count(recent.length, 'recent status', 'recent statuses')} through ${output}`,
          );
        }
        const text = words.join(' ') || `A sample from busybird, sent through ${output}`;
        await deliveryLoop.sendOnce([sample(text, clock.now())]);
        // Standard output may be where the sample went.
        printError(`sent a sample through ${output}`);
      }),
    );
}

/** A new set-up has only backfill to show, so how a status arrived does not count. */
async function latestChosen({ storage, feedNames }: Main, choice: Choice): Promise<Arrival[]> {
  const chosen: Arrival[] = [];
  for await (const arrival of walkArrivals(storage, { timelines: choice.from, newestFirst: true })) {
    if (!refusalOf(choice, { ...arrival, origin: 'live' }, feedNames) && chosen.unshift(arrival) === DIGEST_SIZE) break;
  }
  return chosen;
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
