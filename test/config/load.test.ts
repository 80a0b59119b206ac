import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { findConfig } from '../../src/config/find.ts';
import { parseDuration, parseSize } from '../../src/text/units.ts';
import { load, mistakesIn } from '../support/config.ts';
import { folderWith } from '../support/folder.ts';
import { plugin } from '../support/plugins.ts';

describe('a valid config', () => {
  test('may be empty, and gets every default', async () => {
    const config = await load('');
    expect(config.server).toMatchObject({ host: '127.0.0.1', port: 5000 });
    expect(config.storage.options).toEqual({ path: join(config.source.folder, 'data') });
  });

  test('keeps timelines in order, and names and values as they were spelt', async () => {
    const config = await load(
      'settings: {time_zone: +0900}\ntimelines:\n  later:\n  2024:\n  007:\n  __proto__:\ninputs:\n  a: {type: rss, url: a.xml, to: 007}',
    );
    expect(config.timelines.map(({ name }) => name)).toEqual(['later', '2024', '007', '__proto__']);
    expect(config.settings.time_zone).toBe('+0900');
    expect(config.inputs[0]?.keys.to).toEqual(['007']);
  });

  test('expands variables after parsing, then coerces them', async () => {
    const options = {
      type: 'object',
      properties: {
        texts: { type: 'array', items: { type: 'string' } },
        on: { type: 'boolean' },
        n: { type: 'integer', default: 7 },
      },
    };
    const config = await load(
      `plugins: ./own.ts
server: {port: "\${PORT}"}
timelines:
  home:
    filters:
      - type: own
        on: \${ON:-true}
        n: \${UNSET:-}
        texts: ["\${TRICKY}", "$\${PORT}", "\${file:key.txt}", "\${EMPTY:-fallback}"]`,
      { PORT: '81', TRICKY: 'a: [b\n${PORT}', EMPTY: '' },
      { 'key.txt': 'from a file\n', 'own.ts': plugin('Filter', '() => (source) => source', options) },
    );
    expect(config.server.port).toBe(81);
    expect(config.timelines[0]?.filters[0]?.options).toEqual({
      on: true,
      n: 7,
      texts: ['a: [b\n${PORT}', '${PORT}', 'from a file', 'fallback'],
    });
  });

  test('may use anchors and merge keys', async () => {
    const config = await load(
      'timelines: {home: }\ninputs:\n  a: &a {type: rss, url: a.xml, to: home, every: 1h30m}\n  b: {<<: *a, url: b.xml}',
    );
    expect(config.inputs.map(({ keys }) => keys.every)).toEqual([5_400_000, 5_400_000]);
  });

  const text = 'timelines:\n  café:\n';
  test.each([
    ['a BOM', Buffer.from(`\uFEFF${text}`)],
    ['UTF-16', Buffer.from(`\uFEFF${text}`, 'utf16le')],
    ['big-endian UTF-16', Buffer.from(`\uFEFF${text}`, 'utf16le').swap16()],
    ['CRLF', text.replaceAll('\n', '\r\n')],
    ['CR', text.replaceAll('\n', '\r')],
    ['JSON', { timelines: { café: null } }],
  ])('may be saved with %s', async (_, saved) => {
    expect((await load(saved)).timelines.map(({ name }) => name)).toEqual(['café']);
  });
});

describe('mistakes', () => {
  test('are all reported at once, each with its place and a suggestion', async () => {
    const mistakes = await mistakesIn(`sever: {}
timelines:
  home:
    concurrency: many
    filters:
      - type: levle
      - type: level
      - type: level
        ad: 1
        set: 1.5
  a/b:
inputs:
  blog:
    type: rss
    url: htp://example.org
    every: 30
    to: [home, hmoe]
  other:
    url: \${NOWHERE}
`);
    expect(mistakes).toEqual([
      '1:1: unknown key "sever"; did you mean "server"?',
      '4:18: "concurrency" must be an integer, not "many"',
      '6:15: unknown filter type "levle"; did you mean "level"?',
      '7:9: item 2 of "filters" needs "set" or "add"',
      '9:9: unknown key "ad"; did you mean "add"?',
      '10:14: "set" must be an integer, not 1.5',
      '11:3: "a/b" cannot be a name here: a name must fit in a URL, so it has no slash',
      '15:10: "url": it must be an address that starts with http:// or https://',
      '16:12: "every": "30" is not a duration; write one such as 250ms, 30s, 15m, 2h or 7d',
      '17:16: "to": unknown timeline "hmoe"; did you mean "home"?',
      expect.stringMatching(/^18:3: this input needs "type": one of .*rss/),
      '18:3: "other" needs "to"',
      '19:10: the environment variable NOWHERE is not set; ${NOWHERE:-} would allow that',
    ]);
  });

  test.each([
    ['timelines:\n\thome:', /^2:1: YAML is indented with spaces/],
    ['timelines:\n  home: x\n\tother:\n  third:', /^3:1: YAML is indented with spaces/],
    ['server:\n  host: a\n  \tport: 1', /^3:3: YAML is indented with spaces/],
    ['server:\n  host:\u00a0a\n  port: 1', /^2:8: this is a no-break space \(U\+00A0\)/],
    ['timelines:\n\u00a0\u00a0home:', /^2:1: this is a no-break space/],
    ['plugins:\n  -\u3000a\n  - b: c', /^2:4: this is a special space \(U\+3000\)/],
    ['```yaml\ntimelines:\n  home:', /^1:1: this line is a Markdown fence/],
    ['timelines:\n  home:\n```\n', /^3:1: this line is a Markdown fence/],
    ['a: |\n  ```\n  \tb\n  \u00a0c\na: 1', /^5:1: this key appears twice/],
    ['{\n\t"a": 1,\n\t"a": 2\n}', /^3:2: this key appears twice/],
    ['timelines:\n  home:\n  home:', /^3:3: this key appears twice/],
    ['- a', /^1:1: the config must be keys with values, not a list/],
    ['just words', /^1:1: the config must be keys with values/],
    ['timelines: [home]', /^1:1: "timelines" must be keys with values, not a list/],
    ['timelines: {home: {filters: [level]}}', /item 1 of "filters" must be keys with values, not "level"/],
    ['timelines: {home: {filters: [~]}}', /this filter needs "type"/],
    ['inputs: {a: 3}', /"a" must be keys with values, not 3/],
    ['a: &a [*a]', /an alias stands inside its own anchor/],
    ['server: {port: 70000}', /"port" must be <= 65535/],
    ['server: {port: true}', /"port" must be an integer, not true/],
    ['server: {host: "${oops"}', /never closed/],
    ['settings: {time_zone: Mars/Base}', /is not a time zone/],
    ['storage: {type: lmbd}', /did you mean "lmdb"/],
    [Buffer.from('timelines:\n  caf\xe9:', 'latin1'), /^2:6: this character is not UTF-8/],
  ])('%s', async (config, expected) => {
    expect(await mistakesIn(config)).toEqual([expect.stringMatching(expected)]);
  });

  test('never quote a secret', async () => {
    const mistakes = await mistakesIn('server: {port: "${API_TOKEN}"}', { API_TOKEN: 'hunter2-hunter2' });
    expect(mistakes).toEqual(['1:16: "port" must be an integer, not "[secret]"']);
  });
});

test('durations and sizes', () => {
  expect(['250ms', '30s', '15m', '2h', '7d', '1.5s', '1h 30m'].map(parseDuration)).toEqual([
    250, 30_000, 900_000, 7_200_000, 604_800_000, 1500, 5_400_000,
  ]);
  expect(['10MB', '2 kib', '12'].map(parseSize)).toEqual([10_000_000, 2048, 12]);
  for (const text of ['', '5', '-1s', '1M', 'soon', '5min'])
    expect(() => parseDuration(text)).toThrow('not a duration');
  for (const text of ['', '0', '10XB']) expect(() => parseSize(text)).toThrow('not a size');
});

test('a config is found by flag, then variable, then the XDG folder', () => {
  const XDG_CONFIG_HOME = folderWith({ 'busybird/busybird.yaml': '' });
  expect(findConfig('a.yaml', { BUSYBIRD_CONFIG: 'b.yaml' })).toBe('a.yaml');
  expect(findConfig(undefined, { BUSYBIRD_CONFIG: 'b.yaml', XDG_CONFIG_HOME })).toBe('b.yaml');
  expect(findConfig(undefined, { XDG_CONFIG_HOME })).toBe(join(XDG_CONFIG_HOME, 'busybird/busybird.yaml'));
  expect(() => findConfig(undefined, { XDG_CONFIG_HOME: folderWith() })).toThrow('busybird init');
});
