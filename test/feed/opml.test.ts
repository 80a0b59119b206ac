import { parseOpml } from 'busybird';
import { expect, test } from 'vitest';

const parse = (text: string) => parseOpml(Buffer.from(text));

test.each(['xmlUrl="file:///tmp/a.xml"', 'xmlUrl="/tmp/a.xml"', 'xmlUrl="feed:file:///a"', 'xmlUrl=""', 'type="rss"'])(
  'names and skips an entry with %s',
  (attribute) => {
    expect(parse(`<opml><outline text="Odd" ${attribute}/></opml>`)).toEqual({ feeds: [], skipped: ['Odd'] });
  },
);

test('refuses what is not a whole OPML file', () => {
  expect(() => parse('<html></html>')).toThrow('expected OPML');
  expect(() => parse('<opml><body><outline')).toThrow('cut off');
});
