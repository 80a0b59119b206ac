import { readFileSync } from 'node:fs';

const read = (path) => readFileSync(new URL(path, new URL('../src/', import.meta.url)), 'utf8');

const INTRODUCTION = `# Exports

All that \`busybird\` exports, written by \`npm run docs\`. Each name links to its source, which has its types and examples.
The core comes first, and the [library](../library.md) and [plugin](../plugins.md) guides show it in use. The rest is there when you need it.
`;

/** Lists the groups of src/index.ts, with the first sentence of each name's JSDoc. Throws if a name has none. */
export function apiPage() {
  const groups = read('index.ts')
    .split(/^\/\/ /m)
    .slice(1);
  return [INTRODUCTION, ...groups.map(section)].join('\n');
}

function section(group) {
  const rows = [...group.matchAll(/\{([^}]+)\} from '\.\/(.+)'/g)].flatMap(([, names, path]) =>
    names.match(/\b(?!type\b)\w+/g).map((name) => `| [\`${name}\`](../../src/${path}) | ${summary(name, path)} |\n`),
  );
  return `## ${group.split('\n')[0]}\n\n| Name | What it is |\n| --- | --- |\n${rows.join('')}`;
}

function summary(name, path) {
  const declaration = new RegExp(String.raw`/\*\*((?:(?!\*/).)*)\*/\nexport (?:async )?\w+\*? ${name}\b`, 's');
  const comment = declaration.exec(read(path))?.[1];
  if (!comment) throw new Error(`${name} in src/${path} has no JSDoc`);
  return comment
    .replace(/\s*\n \*/g, '')
    .trim()
    .split(/(?<=\.) /)[0];
}
