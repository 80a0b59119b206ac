import { Main } from 'busybird';
import { TestClock } from 'busybird/testing';
import { expect, test } from 'vitest';
import { excerptOf } from '../../src/query/excerpt.ts';

const main = new Main({ clock: new TestClock(Date.UTC(2024, 2, 10)) });
main.setConfig({ time_zone: 'Asia/Tokyo' });
main.timeline('home');
main.timeline('Later');
main.feedNames.set('f1', { title: 'Kernel Café', url: null, folders: ['Tech News'] });

const STATUS = {
  text: 'Trusting the Straße: C++ and std::vector, in the kernel',
  content_html: '<p>Caf&eacute; <b>ｆｕｌｌ</b> 東京大学のRust</p><script>hidden</script>',
  author: 'Zoë Smith',
  user: { screen_name: 'Old title' },
  tags: ['Deep Dive', 'os'],
  created_at: 'Sun Mar 03 16:00:00 +0000 2024',
  busybird: { feed: 'f1', source: 'blog', level: 2, starred: true, status_permalink: 'https://news.example.org/a' },
};
const matches = (query) => main.parseQuery(query).matches(STATUS, 'home');

test.each([
  ...[
    'rust',
    'STRASSE',
    'cafe full',
    '京大',
    'zoe',
    'old',
    'dive',
    'std::vector',
    'c++',
    '-absent',
    'absent OR rust',
    'x1 OR x2 OR os kernel',
  ],
  ...['"rust"', '"in the kernel"', '"vector in"', '"c++"', '"大学"', '-"trust"', '“the kernel”'],
  ...[
    'feed:f1',
    'feed:cafe',
    'feed:"kernel c"',
    'folder:"tech news"',
    'tag:"deep dive"',
    'TAG:OS',
    'source:blog',
    'in:home',
    '-in:later',
  ],
  ...[
    'author:smi',
    'site:example.org',
    'site:NEWS.example.org',
    'level:2',
    'level:>=2',
    '-level:<0',
    'is:unread',
    'is:starred',
  ],
  ...['after:2024-03-04', 'before:2024-03-05', 'after:7d', 'before:6d', 'after:2024-03-03T16:00:00Z'],
])('%s matches', (query) => expect(matches(query)).toBe(true));

test.each([
  ...['hidden', 'rust absent', '-rust', 'absent OR -rust', 'rust or absent', 'constructor:x', '-', '5"'],
  ...[
    '"trust"',
    '"kernel the"',
    '"kernel zoe"',
    '"c#"',
    'feed:old',
    'folder:tech',
    'folder:os',
    'tag:deep',
    'source:blo',
    'site:ample.org',
  ],
  ...['level:>2', 'is:read', 'before:2024-03-04', 'after:6d'],
])('%s does not', (query) => expect(matches(query)).toBe(false));

test.each([
  ['rust level:high', 'level:high at character 6'],
  ['is:new', 'is:unread, is:read or is:starred'],
  ['after:2024-02-30', 'after:2024-02-30'],
  ['in:hom', 'did you mean "home"'],
  ['tag:', 'it has no value'],
  ['a "b c', 'never closed'],
  ['a OR', 'each side'],
  ['OR a', 'each side'],
  [' ', 'empty'],
  ['a '.repeat(101), 'limit of 100'],
  ['a'.repeat(1001), 'limit of 1000'],
])('a bad query is refused: %s', (query, message) => expect(() => main.parseQuery(query)).toThrow(message));

test('an excerpt has the words around the first hit, as they were written', () => {
  const content_html = `<p>${'Größe '.repeat(30)}der <b>Café</b> Tür ${'danach '.repeat(30)}</p>`;
  expect(excerptOf({ content_html }, main.parseQuery('cafe -x'))).toMatch(/^…(Größe )+der Café Tür( danach)+…$/);
});
