import { resolve } from 'node:path';
import type { Command } from 'commander';
import { LMDB_PLUGIN } from '../../plugin/storages.ts';
import { mendDeliveries } from '../../runtime/deliveries/mend.ts';
import { mendWindows } from '../../runtime/windows/mend.ts';
import { type RescueReport, rescueStore } from '../../storage/rescue/rescue.ts';
import { systemClock } from '../../system/clock.ts';
import { readConfig } from '../invocation.ts';
import { count, print } from '../output.ts';

export default function rescue(program: Command): void {
  program
    .command('rescue')
    .description('write a new store from all that can still be read of a damaged one, which is left as it is')
    .argument('<dir>')
    .action(async (folder: string, _: object, command: Command) => {
      const { storage, timelines } = await readConfig(command);
      if (storage.plugin !== LMDB_PLUGIN)
        throw new Error(`only the storage "lmdb" can be rescued, and this is "${storage.plugin.name}"`);
      const report = await rescueStore({
        from: (storage.options as { path: string }).path,
        to: resolve(folder),
        timelines: timelines.map(({ name }) => name),
        async mend(rescued) {
          await mendDeliveries(rescued, systemClock.now());
          await mendWindows(rescued, timelines[0]?.name ?? 'home');
        },
      });
      const { statuses, state } = report;
      print(`rescued ${count(statuses.saved, 'status', 'statuses')} and ${count(state.saved, 'key')} of state`);
      const losses = [...lossesOf(report)];
      for (const line of losses.length > 0 ? losses : ['nothing was lost']) print(line);
      print(`the new store is in ${folder}; to use it, set storage.path to it`);
    });
}

function* lossesOf({ statuses, state, lacksHeader }: RescueReport): Generator<string> {
  const { lost, nameless, outdated, renamed } = statuses;
  if (lost.length + nameless > 0) yield `lost ${count(lost.length + nameless, 'status', 'statuses')}:`;
  for (const { timeline, id } of lost) yield `  ${JSON.stringify(id)} of timeline ${JSON.stringify(timeline)}`;
  if (nameless > 0) yield `  ${nameless} whose ids are lost too`;
  if (outdated > 0)
    yield `${count(outdated, 'status', 'statuses')} came from an earlier copy, and may lack a later ack, star or edit`;
  for (const name of renamed) yield `the name of a timeline is lost, so its statuses are in "${name}"`;
  if (state.lost === undefined) yield 'the list of tables is damaged, so there is no telling whether all was found';
  else if (state.lost > 0) {
    yield `lost ${count(state.lost, 'key')} of state:`;
    for (const { from, to } of state.places) {
      const [first, last] = [from ? JSON.stringify(from) : 'the first', to ? JSON.stringify(to) : 'the last'];
      yield first === last ? `  ${first}` : `  between ${first} and ${last}`;
    }
  }
  if (lacksHeader) yield 'a header of the file is damaged, so the last commit may be missing';
}
