import { match } from 'node:assert/strict';
import { pollingConfig, serveFeeds } from '../rig/feeds.js';
import { medians, report, timed } from '../rig/figures.js';
import { COMMAND, folderWith, has, run } from '../rig/processes.js';

export default async function polling() {
  const urls = await serveFeeds(1000);
  const lines = (write) => `${urls.map(write).join('\n')}\n`;
  const files = {
    'busybird.yaml': pollingConfig(urls),
    curlrc: lines((url, feed) => `url = "${url}"\noutput = "feeds/${feed}"`),
    sfeedrc: `sfeedpath=feeds\nfeeds() {\n${lines((url, feed) => `feed ${feed} ${url}`)}}`,
    urls: lines((url) => url),
    conf: 'reload-threads 8\n',
  };
  let folder;
  /** Times a shell command in a new folder or the last one, and then checks that it did the work. */
  const measure =
    (command, check, expected, isFresh = true) =>
    async () => {
      if (isFresh) folder = folderWith(files);
      const time = await timed(() => run(['sh', '-c', `${command} >out`], folder));
      match(await run(['sh', '-c', check], folder), expected);
      return time / 1000;
    };
  const pollBy = (count) =>
    measure(
      `'${process.execPath}' '${COMMAND}' poll`,
      'cat out',
      RegExp(`^${count} new statuses from 1000 `),
      count === 20_000,
    );
  const afterPublishing = (poll) => async () => {
    await fetch(new URL('/publish', urls[0]));
    return poll().finally(() => fetch(new URL('/publish', urls[0])));
  };
  const hasSfeed = has('curl') && has('sfeed');

  const { fresh, unchanged, everyday, floor, sfeed, newsboat } = await medians(3, {
    fresh: pollBy(20_000),
    unchanged: pollBy(0),
    everyday: afterPublishing(pollBy(1000)),
    floor: hasSfeed && measure('curl -sZ --create-dirs -K curlrc && cat feeds/* | sfeed', 'wc -l <out', /^20000/),
    sfeed: hasSfeed && measure('sfeed_update sfeedrc 2>&1', 'cat feeds/* | wc -l', /^20000/),
    newsboat:
      has('newsboat') && measure('newsboat -C conf -u urls -c cache.db -x reload print-unread', 'cat out', /^20000/),
  });
  report('busybird poll of 1,000 new feeds', fresh, 's');
  report('sfeed_update', sfeed, 's');
  report('  of busybird’s time', sfeed / fresh, '×', { least: 5 });
  report('newsboat -x reload, 8 threads', newsboat, 's');
  report('  of busybird’s time', newsboat / fresh, '×', { least: 5 });
  report('the floor: curl -Z, then sfeed', floor, 's');
  report('  busybird, of that', fresh / floor, '×', { most: 9 });
  report('busybird poll with one new entry in each feed', everyday, 's');
  report('  of the floor', everyday / floor, '×', { most: 6 });
  report('busybird poll when all answer 304', unchanged, 's');
  report('  of the floor', unchanged / floor, '×', { most: 3.5 });
}
