import { resolve } from 'node:path';
import type { Command } from 'commander';
import { withStorage } from '../invocation.ts';
import { print } from '../output.ts';

export default function backup(program: Command): void {
  program
    .command('backup')
    .description('copy the store into a new folder and check the copy, while the router runs or not')
    .argument('<dir>')
    .action((folder: string, _: object, command: Command) =>
      withStorage(command, async (storage, config) => {
        if (!storage.backup)
          throw new Error(`the storage "${config.storage.plugin.name}" makes no backups; try "export jsonl"`);
        await storage.backup(resolve(folder));
        print(`copied the store to ${folder}; to use the copy, set storage.path to it`);
      }),
    );
}
