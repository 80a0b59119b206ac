import { match } from 'node:assert/strict';
import { medians, report, timed } from '../rig/figures.js';
import { COMMAND, folderWith, run } from '../rig/processes.js';

const PLUGIN = `import { defineFilter, mapStatus, type Status } from 'busybird';
export default defineFilter({ name: 'own', create: () => mapStatus((status: Status) => status) });`;

/** Nothing is polled, so the feeds need no server. */
const configWith = (feeds) => `plugins: [./own.ts]
timelines:
  home:
    filters:
      - { type: own }
      - { type: drop, when: 'text.contains("sponsored")' }
      - { type: level, when: 'text.matches("(?i)rust")', set: 2 }
inputs:
  feeds:
    type: rss
    to: home
    urls:
${Array.from({ length: feeds }, (_, feed) => `      - http://127.0.0.1:9/${feed}.xml`).join('\n')}
outputs:
  api: { type: web-api }
  reader: { type: web-ui }
  apps: { type: google-reader, username: me, password: a-long-enough-password }
  log: { type: file, from: home, path: log.txt, template: '{{ text }}' }
`;

export default async function start() {
  for (const feeds of [10, 1000]) {
    const folder = folderWith({ 'busybird.yaml': configWith(feeds), 'own.ts': PLUGIN });
    for (const command of ['counts', 'ls']) {
      const once = async () => match(await run([process.execPath, COMMAND, command], folder), /home/);
      // The first run makes the store, and compiles the plugin.
      await once();
      const { ours, bare } = await medians(7, {
        ours: () => timed(once),
        bare: () => timed(() => run([process.execPath, '-e', ''], folder)),
      });
      report(`busybird ${command} with ${feeds.toLocaleString('en')} feeds`, ours, 'ms');
      report('  of a Node that runs nothing', ours / bare, '×');
    }
  }
}
