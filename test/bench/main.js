// npm run bench -- [CASE...] [--feeds FOLDER] [--libraries FOLDER] [--minutes N] [--stories FILE].
// docs/performance.md has the method and the figures.
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { cleanUp } from './rig/processes.js';

const CASES = [
  'requests',
  'filters',
  'same-story',
  'interest',
  'turns',
  'windows',
  'scale',
  'queries',
  'parsing',
  'polling',
  'many-feeds',
  'large-feed',
  'streams',
  'start',
  'idle',
  'soak',
];

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    feeds: { type: 'string' },
    libraries: { type: 'string' },
    stories: { type: 'string' },
    minutes: { type: 'string', default: '10' },
  },
});
const stray = positionals.find((name) => !CASES.includes(name));
if (stray) throw new Error(`there is no case "${stray}"; choose from ${CASES.join(', ')}`);

process.once('SIGINT', () => void cleanUp().then(() => process.exit(130)));
console.log(`${cpus().length} × ${cpus()[0].model}, Node ${process.versions.node}`);
for (const name of positionals.length > 0 ? positionals : CASES) {
  console.log(`\n${name}`);
  const { default: run } = await import(`./cases/${name}.js`);
  await run(values).finally(cleanUp);
}
