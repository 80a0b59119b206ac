import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Command } from 'commander';
import { CONFIG_NAME } from '../../config/find.ts';
import { refuseServer } from '../invocation.ts';
import { print } from '../output.ts';

const STARTER = `# Check this file with "busybird check", and run it with "busybird".

timelines:
  home:

inputs:
  # blog:
  #   type: rss
  #   url: https://example.org/feed.xml
  #   every: 30m
  #   to: home

outputs:
  api:
    type: web-api
  reader:
    type: web-ui
    edit_feeds: true
  apps: # NetNewsWire, Reeder, newsboat and others log in with these
    type: google-reader
    username: me
    password: pw-${randomBytes(12).toString('hex')}
    subscriptions: feeds
    edit_feeds: true
`;

export default function init(program: Command): void {
  program
    .command('init')
    .description('write a first config')
    .argument('[config]', `where to write it (default: ./${CONFIG_NAME})`)
    .action((named: string | undefined, _: object, command: Command) => {
      refuseServer(command, named !== undefined);
      const file: string = named ?? command.optsWithGlobals().config ?? (process.env.BUSYBIRD_CONFIG || CONFIG_NAME);
      if (existsSync(file)) throw new Error(`${file} already exists, and was left alone`);
      mkdirSync(dirname(file), { recursive: true });
      writeFileSync(file, STARTER, { flag: 'wx', mode: 0o600 });
      print(`wrote ${file}; start the router with "busybird${file === CONFIG_NAME ? '' : ` -c ${file}`}"`);
    });
}
