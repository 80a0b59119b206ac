import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';

const architecture = readFileSync('docs/architecture.md', 'utf8');

const files = readdirSync('src', { recursive: true, encoding: 'utf8' })
  .filter((name) => name.endsWith('.ts'))
  .map((name) => join('src', name));
const imports = new Map(
  files.map((file) => [
    file,
    Array.from(readFileSync(file, 'utf8').matchAll(/(?:from |import\()'(\.[^']+)'/g), ([, path]) =>
      join(dirname(file), path),
    ),
  ]),
);

test.each([
  ['src/', 'Folder', ''],
  ['src/runtime/', 'In `runtime/`', 'src/runtime/'],
])('imports within %s, those of types too, point down its table in docs/architecture.md', (root, heading, prefix) => {
  const table = architecture.split(`\n| ${heading} |`)[1].split('\n\n')[0];
  const rows = table.match(/^\| `.*?\|/gm).map((cell) => cell.match(/(?<=`)[\w./-]+(?=`)/g));
  const rankOf = (file) => rows.findIndex((paths) => paths.some((path) => file.startsWith(prefix + path)));
  const isWithin = (file) => file.startsWith(root);

  expect(files.filter((file) => isWithin(file) && rankOf(file) < 0)).toEqual([]);
  const upward = files.filter(isWithin).flatMap((file) =>
    imports
      .get(file)
      .filter((target) => target.startsWith(prefix) && rankOf(target) < rankOf(file))
      .map((target) => `${file} → ${target}`),
  );
  expect(upward).toEqual([]);
});

test('no file imports itself through others', () => {
  const left = new Set(files);
  for (let size = 0; size !== left.size; ) {
    size = left.size;
    for (const file of left) if (!imports.get(file).some((target) => left.has(target))) left.delete(file);
  }
  expect([...left]).toEqual([]);
});

test('the files that docs/architecture.md walks through exist', () => {
  const named = architecture.match(/(?<=`)[\w/-]+\.ts(?=`)/g) ?? [];
  const exists = (name) => existsSync(name) || files.some((file) => file.endsWith(`/${name}`));
  expect(named.length).toBeGreaterThan(10);
  expect(named.filter((name) => !exists(name))).toEqual([]);
});
