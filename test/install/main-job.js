// Does what a new user does with an installed command, in the working folder.
import { deepEqual } from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { on, once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';

const [command] = process.argv.slice(2);
execFileSync(command, ['init']);
writeFileSync(
  'shout.ts',
  `import { defineFilter } from 'busybird';
import { map } from 'rxjs';
export default defineFilter({
  name: 'shout',
  description: 'Writes the text in capitals.',
  options: { type: 'object', properties: { suffix: { type: 'string', default: '!' } } },
  create: ({ suffix }) => map((status) => ({ ...status, text: status.text?.toUpperCase() + suffix.trim() })),
});`,
);
writeFileSync('feed.xml', '<rss version="2.0"><channel><item><title>hello</title></item></channel></rss>');
const input = '  news: { type: rss, url: ./feed.xml, to: home, filters: [{ type: shout }] }';
const starter = readFileSync('busybird.yaml', 'utf8');
writeFileSync('busybird.yaml', `plugins: [./shout.ts]\n${starter.replace('inputs:', `inputs:\n${input}`)}`);

const router = spawn(command, ['-p', '0']);
let log = '';
try {
  for await (const [chunk] of on(router.stderr, 'data', { signal: AbortSignal.timeout(30_000), close: ['end'] })) {
    log += chunk;
    if (log.includes('1 new')) break;
  }
  const address = /listening on ([^"]+)/.exec(log)?.[1];
  const { statuses } = await (await fetch(`${address}/timelines/home/statuses.json`)).json();
  deepEqual(statuses[0].text, 'HELLO!');
  router.kill();
  deepEqual(await once(router, 'exit'), [0, null]);
} catch (error) {
  router.kill();
  throw new Error(log, { cause: error });
}
