import { expect, test } from 'vitest';
import { startCommand, until } from '../../support/command.ts';
import { folderWith, write } from '../../support/folder.ts';
import { plugin } from '../../support/plugins.ts';

const config = { plugins: ['./own.ts'], outputs: { own: { type: 'own' } } };
const serving = (imports: string) =>
  `${imports}\n${plugin('Output', `() => ({ routes: (app) => app.get('/word', async () => ({ word: await word })) })`)}`;

const MODULE = 'export default "WORD";';
const COMMON = 'module.exports = "WORD";';
const from = (file: string) => `import word from './${file}';`;

// The built command, as the test runner has a module loader of its own.
test.each<[string, string, string, string, object?]>([
  ['a.mjs', 'as a module', from('a.mjs'), MODULE],
  ['a.mjs', 'with a top-level await', from('a.mjs'), 'export default await Promise.resolve("WORD");'],
  ['a.mjs', 'late', `const word = import('./a.mjs').then((a) => a.word);`, 'export const word = "WORD";'],
  ['a.js', 'in a package of modules', from('a.js'), MODULE, { 'package.json': { type: 'module' } }],
  [
    'a.mjs',
    'twice at once',
    `const word = Promise.all([import('./a.mjs'), import('./a.mjs')]).then(([, a]) => a.word);`,
    'await new Promise(setImmediate); export const word = "WORD";',
  ],
  ['a.js', 'as CommonJS', from('a.js'), COMMON],
  ['a.cjs', 'by name', `import { word } from './a.cjs';`, 'exports.word = "WORD";'],
  ['a.json', 'as data', `import a from './a.json' with { type: 'json' }; const { word } = a;`, '{"word":"WORD"}'],
  ['a.json', 'through .cjs', from('b.cjs'), '["WORD"]', { 'b.cjs': 'module.exports = require("./a")[0];' }],
  ['a.cjs', 'through .mjs', from('b.mjs'), COMMON, { 'b.mjs': 'export { default } from "./a.cjs";' }],
  [
    'a.mjs',
    'in a cycle',
    from('b.mjs'),
    `import './b.mjs'; ${MODULE}`,
    { 'b.mjs': `${from('a.mjs')} export default word;` },
  ],
])('saving %s, imported %s, puts it in service', async (file, _, imports, source, more) => {
  const files = { 'busybird.yaml': config, 'own.ts': serving(imports), [file]: source.replace('WORD', 'old'), ...more };
  const folder = folderWith(files);
  const { get } = await startCommand(folder);
  expect((await get('/word')).body).toEqual({ word: 'old' });
  write(folder, { [file]: source.replace('WORD', 'newer') });
  await until(async () => (await get('/word')).body.word === 'newer');
});

test('an import that is missing is picked up once it is written, and one in a comment is never run', async () => {
  const folder = folderWith({
    'busybird.yaml': config,
    'own.ts': serving(`const word = 'old'; // ${from('unused.mjs')}`),
    'unused.mjs': 'throw new Error("run");',
  });
  const { get, output } = await startCommand(folder);
  write(folder, { 'own.ts': serving(from('a.mjs')) });
  await until(() => output.stderr.includes('not reloaded'));
  write(folder, { 'a.mjs': MODULE });
  await until(async () => (await get('/word')).body.word === 'WORD');
});
