import type { Command } from 'commander';
import { describeFeed } from '../../runtime/subscriptions/lookup.ts';
import { withRouter } from '../invocation.ts';
import { print } from '../output.ts';

export default function remove(program: Command): void {
  program
    .command('remove')
    .description('take a feed out of the config; its statuses stay')
    .argument('<feed>', 'its address, title or id')
    .action((name: string, _: object, command: Command) =>
      withRouter(command, async ({ router }) => {
        const feed = router.feed(name);
        await router.removeFeed(feed.id);
        print(`removed ${describeFeed(feed)}; its statuses stay`);
      }),
    );
}
