import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { parseFeed } from '../../../dist/src/index.js';
import { feedFor } from '../rig/data.js';
import { medians, report, timed } from '../rig/figures.js';
import { folderWith, has, run } from '../rig/processes.js';

const PYTHON = '/usr/bin/python3';
const FEEDPARSER = `import feedparser, sys, time
feeds = [open(name, 'rb').read() for name in sys.argv[1:]]
started = time.perf_counter()
for feed in feeds: feedparser.parse(feed)
print((time.perf_counter() - started) * 1000)`;

export default async function parsing({ feeds }) {
  const madeUp = () => folderWith(Object.fromEntries(Array.from({ length: 20 }, (_, feed) => [feed, feedFor(feed)])));
  const folder = feeds ? resolve(process.env.INIT_CWD ?? '', feeds) : madeUp();
  const paths = readdirSync(folder).map((name) => join(folder, name));
  const files = paths.map((path) => readFileSync(path));
  const size = files.reduce((sum, file) => sum + file.length, 0);
  // 30 MB a round hides the start of a process, and lets the compiler settle.
  const copies = Array(Math.ceil(30e6 / size))
    .fill(files)
    .flat();
  const all = join(folderWith(), 'all');
  writeFileSync(all, Buffer.concat(copies));
  const speed = (milliseconds) => (size * copies.length) / files.length / 1000 / milliseconds;

  const { own, sfeed, feedparser } = await medians(11, {
    own: async () =>
      speed(await timed(() => copies.map((file) => parseFeed(file, { url: 'https://example.org/' }).statuses.length))),
    sfeed: has('sfeed') && (async () => speed(await timed(() => run(['sh', '-c', `sfeed <${all} >/dev/null`])))),
    feedparser:
      has('python3-feedparser', `${PYTHON} -c 'import feedparser'`) &&
      (async () => size / 1000 / Number(await run([PYTHON, '-c', FEEDPARSER, ...paths]))),
  });
  report(`${files.length} ${feeds ? 'given' : 'made-up'} feeds, bytes to statuses`, own, 'MB/s');
  report('python3-feedparser', feedparser, 'MB/s');
  report('  busybird, of that', own / feedparser, '×', { least: 20 });
  report('sfeed', sfeed, 'MB/s');
  report('  busybird, of that', own / sfeed, '×', { least: 0.3 });
}
