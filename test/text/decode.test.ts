import { createMultibyteEncoder } from '@exodus/bytes/multi-byte.js';
import { createSinglebyteEncoder } from '@exodus/bytes/single-byte.js';
import { expect, test } from 'vitest';
import { decodeText, decodeUnicode } from '../../src/text/decode.ts';

const latin1 = (text: string): Buffer => Buffer.from(text, 'latin1');
const declared = (label: string, text: string): string => `<?xml version="1.0" encoding='${label}'?><a>${text}</a>`;

test.each([
  ['EUC-JP', '春の予定表', createMultibyteEncoder('euc-jp')],
  ['ISO-2022-JP', '春の予定表', createMultibyteEncoder('iso-2022-jp')],
  ['cp932', '①番目の予定', createMultibyteEncoder('shift_jis')],
  ['Big5', '週末營業時間', createMultibyteEncoder('big5')],
  ['gb2312', '今年的春茶到了', createMultibyteEncoder('gbk')],
  ['EUC-KR', '새로운 소식', createMultibyteEncoder('euc-kr')],
  ['win-1251', 'Итоги турнира', createSinglebyteEncoder('windows-1251')],
  ['ISO-8859-2', 'Zażółć gęślą', createSinglebyteEncoder('iso-8859-2')],
  ['ISO-8859-15', '5 €', createSinglebyteEncoder('iso-8859-15')],
])('%s is read from the declaration, the header or a meta tag', (label, text, encode) => {
  const xml = declared(label, text);
  const html = `<meta http-equiv="Content-Type" content="text/html; charset=${label}">${text}`;
  expect(decodeText(encode(xml), 'text/xml; charset=ISO-8859-1')).toBe(xml);
  expect(decodeText(encode(xml), 'text/xml; charset=utf-8')).toBe(xml);
  expect(decodeText(encode(declared('utf-8', text)), `text/xml; charset="${label}"`)).toContain(text);
  expect(decodeText(encode(html))).toBe(html);
});

test.each(['<a>é🐦</a>', '\ufeff<a>é🐦</a>'])('Unicode is told from the bytes of %j', (text) => {
  const utf16 = Buffer.from(text, 'utf16le');
  const utf32 = Buffer.from(Uint32Array.from([...text], (character) => character.codePointAt(0) ?? 0).buffer);
  for (const bytes of [Buffer.from(text), utf16, Buffer.from(utf16).swap16(), utf32, Buffer.from(utf32).swap32()]) {
    expect(decodeText(bytes, 'text/xml; charset=shift_jis')).toBe('<a>é🐦</a>');
    expect(decodeUnicode(bytes)).toBe('<a>é🐦</a>');
  }
});

test('a label that cannot read the bytes gives way to one that can', () => {
  const xml = declared('shift_jis', '春の予定表を発表しました');
  expect(decodeText(createMultibyteEncoder('shift_jis')(xml), 'text/xml; charset=euc-jp')).toBe(xml);
});

test('without a usable label, it is windows-1252', () => {
  expect(decodeText(latin1('\x93caf\xe9\x94 \x80'), 'text/plain; charset=nonsense')).toBe('“café” €');
});

test('stray bytes do not spoil UTF-8', () => {
  const bytes = Buffer.concat([Buffer.from('pêche à Noël, déjà'), latin1(' it\x92s \xe2\x80 pr\xc3')]);
  expect(decodeText(bytes)).toBe('pêche à Noël, déjà it’s \ufffd pr\ufffd');
});

test('decodeUnicode refuses what is not valid', () => {
  expect(decodeUnicode(latin1('caf\xe9'))).toBeUndefined();
  expect(decodeUnicode(latin1('\xff\xfea\0b'))).toBeUndefined();
  expect(decodeUnicode(Buffer.from('a\ud800', 'utf16le'))).toBeUndefined();
  expect(decodeUnicode(new Uint8Array())).toBe('');
});
