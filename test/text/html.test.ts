import { expect, test } from 'vitest';
import { escapeHtml, htmlToText } from '../../src/text/html.ts';

test.each([
  ['<p>One</p><P>t<b>w</b>o<br>three</P>', 'One two three'],
  ['a<script>if (1 < 2) "<p>"</SCRIPT>b<style>p {}</style>c', 'abc'],
  ['<a title="a > b" x=don\'t>link</a>', 'link'],
  ['<!DOCTYPE html>a<!-- <p> -->b', 'ab'],
  [' 1 < 2 &amp;&nbsp;\n&lt;b&gt; ', '1 < 2 & <b>'],
  ['cut <a href="x', 'cut'],
])('%j reads %j', (html, text) => {
  expect(htmlToText(html)).toBe(text);
});

test('escapeHtml escapes five characters', () => {
  expect(escapeHtml(`<é a="b" c='d'>&`)).toBe('&lt;é a=&quot;b&quot; c=&#39;d&#39;&gt;&amp;');
});
