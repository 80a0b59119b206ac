import { existsSync, writeFileSync } from 'node:fs';
import { Argument, type Command } from 'commander';
import { refuseServer } from '../invocation.ts';
import { print } from '../output.ts';
import { SCAFFOLDS } from '../scaffolds.ts';

export default function newCommand(program: Command): void {
  program
    .command('new')
    .description('write a working plugin and its test in this folder')
    .addArgument(new Argument('<kind>').choices(Object.keys(SCAFFOLDS)))
    .argument('<name>')
    .action((kind: string, name: string, _: object, command: Command) => {
      refuseServer(command, true);
      const scaffold = /^[a-z][\w-]*$/i.test(name) && SCAFFOLDS[kind]?.(name);
      if (!scaffold) throw new Error('a plugin’s name starts with a letter, and has only letters, digits, - and _');
      const files = { [`${name}.ts`]: scaffold.plugin, [`${name}.test.ts`]: scaffold.test };
      const taken = Object.keys(files).find((file) => existsSync(file));
      if (taken) throw new Error(`${taken} already exists, and was left alone`);
      for (const [file, text] of Object.entries(files)) writeFileSync(file, text, { flag: 'wx' });

      print(`wrote ${name}.ts and its test, which "busybird test ${name}.test.ts" runs. To use it, add to the config:`);
      for (const line of `\nplugins:\n  - ./${name}.ts\n${scaffold.usage}`.split('\n')) print(line);
    });
}
