import type { Command } from 'commander';
import type { Call } from '../../plugin/operation.ts';
import type { DroppedStatus } from '../../plugin/router.ts';
import { unknown } from '../../text/unknown.ts';
import { withOperations } from '../operations.ts';
import { count, print, printTable, relativeTime, titleOf } from '../output.ts';

interface RestoreOptions {
  timeline?: string;
  rule?: string;
  query?: string;
  apply?: boolean;
  notify?: boolean;
}

export default function restore(program: Command): void {
  program
    .command('restore')
    .description('bring back a drop, a repeat or an earlier version of a status')
    .argument('[id]', 'as "busybird why" shows it')
    .option('--timeline <name>', 'only in this timeline')
    .option('--rule <name or id>', 'list what this rule dropped')
    .option('-q, --query <query>', 'list the drops that match')
    .option('--apply', 'restore what is listed')
    .option('--notify', 'let outputs deliver what --apply restores')
    .action((id: string | undefined, options: RestoreOptions, command: Command) => {
      const isBulk = options.rule !== undefined || options.query !== undefined;
      if (isBulk === (id !== undefined))
        throw new Error('give either the id of one status, or --rule or --query for many');
      return withOperations(command, (call) =>
        id === undefined ? restoreMany(call, options) : restoreOne(call, id, options),
      );
    });
}

async function restoreOne(call: Call, id: string, { timeline }: RestoreOptions): Promise<void> {
  const { count: restored, timelines = [timeline] } = await call('restore', { timeline, ids: [id] });
  if (restored === 0)
    throw new Error(
      `no dropped status or kept version has the id "${id}" in the timelines of the config; "busybird why" finds one by its words`,
    );
  for (const name of timelines) print(`restored ${id} to ${name}`);
}

async function allDropped(
  call: Call,
  selection: { timeline?: string; rule?: string; q?: string },
): Promise<DroppedStatus[]> {
  const drops: DroppedStatus[] = [];
  for (let cursor: string | null | undefined; cursor !== null; ) {
    const page = await call('dropped', { ...selection, count: 1000, cursor });
    drops.push(...page.dropped);
    cursor = page.cursor;
  }
  return drops;
}

async function restoreMany(call: Call, { apply, notify, rule, timeline, query: q }: RestoreOptions): Promise<void> {
  const drops = await allDropped(call, { timeline, rule, q });
  if (drops.length === 0) {
    const present = (await call('rules')).rules;
    const past = (await allDropped(call, { timeline })).map(({ filter }) => filter);
    const rules = [...new Set([...past, ...present.map(({ name }) => name)])];
    const isUnknownRule =
      rule !== undefined && rules.length > 0 && !rules.includes(rule) && !present.some(({ id }) => id === rule);
    return print(isUnknownRule ? `no drop matches: ${unknown('rule', rule, rules)}` : 'no drop matches');
  }
  printTable(
    ['TIMELINE', 'DROPPED', 'RULE', 'RULE ID', 'TEXT'],
    drops.map((drop) => [
      drop.timeline,
      relativeTime(drop.dropped_at, ''),
      drop.filter,
      drop.rule,
      titleOf(drop.status),
    ]),
  );
  if (!apply) return print(`${count(drops.length, 'drop')}; nothing was written, --apply restores them`);
  const restored = count((await call('restore', { timeline, rule, q, notify })).count, 'status', 'statuses');
  print(`restored ${restored}${notify ? '' : '; no output delivers them, as --notify was not given'}`);
}
