import type { Command } from 'commander';
import { editorSchema } from '../../config/editor-schema.ts';
import { availablePlugins } from './plugins.ts';

export default function schema(program: Command): void {
  program
    .command('schema')
    .description('print the config’s JSON Schema, for editors')
    .action(async (_: object, command: Command) => {
      process.stdout.write(`${JSON.stringify(editorSchema(await availablePlugins(command)), null, 2)}\n`);
    });
}
