import { expect, test } from 'vitest';
import { resolveLink, resolveLinksInHtml } from '../../src/text/links.ts';

const BASE = 'https://a.example/x/y';

test.each([
  [' ../z ', 'https://a.example/z'],
  ['//b.example/é f', 'https://b.example/%C3%A9%20f'],
  ['HTTP://B.example', 'http://b.example/'],
  ['java\nscript:alert(1)', undefined],
  ['http://', undefined],
  ['', undefined],
])('%j resolves to %s', (link, resolved) => {
  expect(resolveLink(link, BASE)).toBe(resolved);
});

test('a file is no base', () => {
  expect(resolveLink('a', 'file:///feeds/')).toBeUndefined();
});

test.each([
  ["<A HREF='z?a=1&amp;b=2'>", '<A HREF="https://a.example/x/z?a=1&amp;b=2">'],
  ['<video poster=/p src = "/v">', '<video poster="https://a.example/p" src="https://a.example/v">'],
  [
    '<img srcset="/a,b 1x,/c, /d 2x">',
    '<img srcset="https://a.example/a,b 1x,https://a.example/c, https://a.example/d 2x">',
  ],
])('the links in %s are resolved', (html, resolved) => {
  expect(resolveLinksInHtml(html, BASE)).toBe(resolved);
});

test.each([
  '<a href="mailto:a@b.example">',
  '<code>href="z"</code>',
  '<a title=\'href="z"\'>',
  '<!-- <a href="z"> -->',
])('%s is left alone', (html) => {
  expect(resolveLinksInHtml(html, BASE)).toBe(html);
});
