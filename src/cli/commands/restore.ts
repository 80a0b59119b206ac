import type { Command } from 'commander';
import type { DropSelection } from '../../plugin/router.ts';
import type { Engine } from '../../runtime/router/engine.ts';
import { unknown } from '../../text/unknown.ts';
import { isMove } from '../../timeline/drops.ts';
import { versionsWithId } from '../../timeline/kept-versions.ts';
import { withRouter } from '../invocation.ts';
import { count, print, printTable, relativeTime, titleOf } from '../output.ts';

interface Options extends DropSelection {
  apply?: boolean;
  notify?: boolean;
}

export default function restore(program: Command): void {
  program
    .command('restore')
    .description('bring back a drop, a repeat or an earlier version of a status')
    .argument('[id]', 'as "busybird why" shows it')
    .option('--timeline <name>', 'only in this timeline')
    .option('--rule <name>', 'list what this filter dropped')
    .option('-q, --query <query>', 'list the drops that match')
    .option('--apply', 'restore what is listed')
    .option('--notify', 'let outputs deliver what --apply restores')
    .action((id: string | undefined, options: Options, command: Command) => {
      const isBulk = options.rule !== undefined || options.query !== undefined;
      if (isBulk === (id !== undefined))
        throw new Error('give either the id of one status, or --rule or --query for many');
      return withRouter(command, (engine) =>
        id === undefined ? restoreMany(engine, options) : restoreOne(engine, id, options),
      );
    });
}

async function restoreOne({ router, main, storage, clock }: Engine, id: string, { timeline }: Options): Promise<void> {
  const all = timeline === undefined ? main.getAllTimelines() : [router.timeline(timeline)];
  const drops = (await Promise.all(all.map(({ drops }) => drops.named(id))))
    .flat()
    .filter(({ status }) => status.id === id);
  // One that was moved and then dropped was going to the second timeline.
  const meant = drops.every(isMove) ? drops : drops.filter((drop) => !isMove(drop));
  const holders = new Set([...meant, ...(await versionsWithId(storage, clock, id))].map((found) => found.timeline));
  const names = all.map(({ name }) => name).filter((name) => holders.has(name));
  if (names.length === 0)
    throw new Error(
      `no dropped status or kept version has the id "${id}" in the timelines of the config; "busybird why" finds one by its words`,
    );
  for (const name of names) {
    await router.restore(name, [id]);
    print(`restored ${id} to ${name}`);
  }
}

async function restoreMany({ router }: Engine, options: Options): Promise<void> {
  const { apply, notify, rule, timeline } = options;
  const drops = await router.findDropped(options);
  if (drops.length === 0) {
    const rules = [...new Set((await router.findDropped({ timeline })).map(({ filter }) => filter))];
    const isStrange = rule !== undefined && rules.length > 0 && !rules.includes(rule);
    return print(isStrange ? `no drop matches: ${unknown('rule', rule, rules)}` : 'no drop matches');
  }
  printTable(
    ['TIMELINE', 'DROPPED', 'RULE', 'TEXT'],
    drops.map((drop) => [drop.timeline, relativeTime(drop.dropped_at, ''), drop.filter, titleOf(drop.status)]),
  );
  if (!apply) return print(`${count(drops.length, 'drop')}; nothing was written, --apply restores them`);
  const restored = count(await router.restoreAll(options, { notify }), 'status', 'statuses');
  print(`restored ${restored}${notify ? '' : '; no output delivers them, as --notify was not given'}`);
}
