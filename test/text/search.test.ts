import { expect, test } from 'vitest';
import { matcherFor } from '../../src/text/search.ts';

const STATUS = {
  text: 'Crème brûlée in Łódź',
  author: 'Zoë',
  tags: ['Straße'],
  content_html: '<p class="hidden">東京の<b>ｶﾞｲﾄﾞ</b> &amp; more</p>',
};

test.each(['CREME brulee', 'lodz zoe', 'strasse', '東京 ガイド', 'creme & more'])('%s is found', (query) => {
  expect(matcherFor(query)(STATUS)).toBe(true);
});

test.each(['creme absent', 'hidden', 'カイト', 'amp'])('%s is not', (query) => {
  expect(matcherFor(query)(STATUS)).toBe(false);
});
