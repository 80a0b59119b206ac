import { chmodSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { addInput } from '../../src/config/edit.ts';
import { loadConfig } from '../../src/config/load.ts';
import { folderWith, write } from '../support/folder.ts';

const INPUT = { type: 'rss', url: 'https://a.test/', to: 'home' };
const HOME = 'timelines:\n  home:\n';
const BLOG = '  blog:\n    type: rss\n    url: https://a.test/\n    to: home\n';
const OLD = BLOG.replace('blog', 'old');

async function edited(content: string | Buffer, input = INPUT) {
  const file = join(folderWith({ 'c.yaml': content }), 'c.yaml');
  await addInput(await loadConfig(file), 'Blog', input);
  return readFileSync(file);
}

test.each([
  ['an empty file', '', `${HOME}inputs:\n${BLOG}`],
  ['only comments', '# mine\n', `# mine\n${HOME}inputs:\n${BLOG}`],
  ['no final newline', HOME.trimEnd(), `${HOME}inputs:\n${BLOG}`.trimEnd()],
  ['an empty section', `inputs: # none\n\n${HOME}`, `inputs: # none\n${BLOG}\n${HOME}`],
  ['a null section', `inputs: ~\n${HOME}`, `inputs:\n${BLOG}${HOME}`],
  [
    'comments',
    `inputs:\n${OLD}    # every: 1h\n\n# next\n${HOME}`,
    `inputs:\n${OLD}    # every: 1h\n${BLOG}\n# next\n${HOME}`,
  ],
  ['an empty flow map', `${HOME}inputs: {} # x\n`, `${HOME}inputs: # x\n${BLOG}`],
])('edits a config with %s', async (_, before, after) => {
  expect(String(await edited(before))).toBe(after);
});

test.each<[string, (text: string) => string | Buffer]>([
  ['wide indentation', (text) => text.replaceAll('  ', '    ')],
  ['CRLF', (text) => text.replaceAll('\n', '\r\n')],
  ['CR', (text) => text.replaceAll('\n', '\r')],
  ['a BOM', (text) => `\uFEFF${text}`],
  ['UTF-16LE', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le')],
  ['UTF-16BE', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le').swap16()],
])('keeps %s', async (_, save) => {
  expect(await edited(save(`${HOME}inputs:\n`))).toEqual(Buffer.from(save(`${HOME}inputs:\n${BLOG}`)));
});

test.each([0, 2, '\t'])('JSON indented by %j stays JSON', async (indent) => {
  for (const config of [{}, { inputs: null }, { inputs: {} }, { timelines: { home: {} }, inputs: { old: INPUT } }]) {
    expect(JSON.parse(String(await edited(JSON.stringify(config, null, indent)))).inputs.blog).toEqual(INPUT);
  }
});

test('an address is never expanded', async () => {
  expect(String(await edited(HOME, { ...INPUT, url: `https://a.test/?q=\${HOME}` }))).toContain(`q=$\${HOME}`);
});

test('keeps a symlink and the mode, and writes nothing that is wrong or stale', async () => {
  const folder = folderWith({ real: HOME });
  const [real, link] = [join(folder, 'real'), join(folder, 'link')];
  chmodSync(real, 0o640);
  symlinkSync(real, link);
  const config = await loadConfig(link);
  await expect(addInput(config, 'x', { ...INPUT, to: 'a/b' })).rejects.toThrow('no slash');
  expect(readFileSync(real, 'utf8')).toBe(HOME);
  await addInput(config, 'x', INPUT);
  expect([lstatSync(link).isSymbolicLink(), statSync(real).mode & 0o777]).toEqual([true, 0o640]);
  write(folder, { real: `${HOME}# newer\n` });
  await expect(addInput(config, 'y', INPUT)).rejects.toThrow('changed in the meantime');
  expect(readdirSync(folder).sort()).toEqual(['link', 'real']);
});
