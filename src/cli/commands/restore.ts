import type { Command } from 'commander';
import { withRouter } from '../invocation.ts';
import { print } from '../output.ts';

export default function restore(program: Command): void {
  program
    .command('restore')
    .description('put a dropped status where it was going')
    .argument('<id>', 'as "busybird why" shows it')
    .option('--timeline <name>', 'only in this timeline')
    .action((id: string, { timeline }: { timeline?: string }, command: Command) =>
      withRouter(command, async ({ router, services: { main } }) => {
        const dropped: string[] = [];
        const moved: string[] = [];
        for (const { name, drops } of timeline === undefined ? main.getAllTimelines() : [router.timeline(timeline)]) {
          for await (const { status, steps } of drops) {
            if (status.id === id) (steps.at(-1)?.action === 'moved' ? moved : dropped).push(name);
          }
        }
        // One that was moved and then dropped was going to the second timeline.
        const timelines = new Set(dropped.length > 0 ? dropped : moved);
        if (timelines.size === 0)
          throw new Error(`no dropped status has the id "${id}"; "busybird why" finds one by its words`);
        for (const name of timelines) {
          await router.restore(name, [id]);
          print(`restored ${id} to ${name}`);
        }
      }),
    );
}
