import type { Command } from 'commander';
import { WAY_OUT } from '../../storage/tables/damage.ts';
import { withStorage } from '../invocation.ts';
import { count, print, printError } from '../output.ts';

const isIndexFault = (fault: string): boolean => fault.startsWith('the index is damaged');

export default function verify(program: Command): void {
  program
    .command('verify')
    .description('check every page of the store, and its indexes and counts against the statuses')
    .option('--reindex', 'build the index of queries again first')
    .action(({ reindex }: { reindex?: boolean }, command: Command) =>
      withStorage(command, async (storage, config) => {
        if (!storage.verify) throw new Error(`the storage "${config.storage.plugin.name}" cannot check itself`);
        let faults = await storage.verify();
        // The index is rebuilt only if nothing else is damaged, so that a damaged store is never written to.
        if (reindex && faults.every(isIndexFault)) {
          await storage.updateIndex?.({ afresh: true });
          faults = await storage.verify();
        }
        for (const fault of faults) printError(fault);
        if (!faults.every(isIndexFault)) throw new Error(`the store is damaged; ${WAY_OUT}`);
        if (faults.length > 0) throw new Error('the statuses are sound, but queries may miss some');
        const sizes = [...(await storage.getTimelineSizes()).values()];
        const total = sizes.reduce((sum, size) => sum + size, 0);
        print(`the store is sound: ${count(total, 'status', 'statuses')} in ${count(sizes.length, 'timeline')}`);
      }),
    );
}
