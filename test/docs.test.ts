import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { MemoryStorage } from 'busybird';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { apiPage } from '../scripts/api-page.js';
import { referencePage } from '../src/cli/reference.ts';
import { warningsOf } from '../src/config/warnings.ts';
import { KINDS, Registry } from '../src/plugin/registry.ts';
import { runTest } from '../src/runtime/dry-runs/config-tests.ts';
import { Engine, inSandbox } from '../src/runtime/router/engine.ts';
import { certificateFiles } from './support/certificate.ts';
import { load } from './support/config.ts';
import { recordingLog } from './support/router.ts';

const read = (file: string) => readFileSync(file, 'utf8');
const filesIn = (folder: string, ending: string) =>
  readdirSync(folder).flatMap((name) => (name.endsWith(ending) ? join(folder, name) : []));
const blocksIn = (text: string, language: string) =>
  Array.from(text.matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, 'gms')), ([, block = '']) => block);

const PLUGINS = await new Registry().all();
const PAGES = ['README.md', ...filesIn('docs', '.md')];

/** Does what `busybird check --strict` and `busybird test` do, with a stand-in for each variable. */
async function faultsIn(text: string, files: Record<string, string> = {}) {
  const standIn = (name: string) =>
    /URL|WEBHOOK$/.test(name) ? 'https://example.org/hook' : 'c3RhbmQtaW4tZm9yLWEtc2VjcmV0LTAw';
  const env = Object.fromEntries(Array.from(text.matchAll(/\$\{(\w+)\}/g), ([, name = '']) => [name, standIn(name)]));
  const config = await load(text, env, files);
  const { log } = recordingLog();
  await (await Engine.open(config, { log, storage: new MemoryStorage() })).stop();
  const failures = await Promise.all(config.tests.map((one) => runTest(config, one, log, inSandbox)));
  return [...warningsOf(config), ...failures.flat()];
}

test.each(KINDS)('the reference of %ss is what "npm run docs" writes', (kind) => {
  expect(read(`docs/reference/${kind}s.md`)).toBe(
    referencePage(
      kind,
      PLUGINS.filter((plugin) => plugin.kind === kind),
    ),
  );
});

test('the list of exports is what "npm run docs" writes', () => {
  expect(read('docs/reference/api.md')).toBe(apiPage());
});

test.each(PLUGINS.filter(({ kind }) => kind !== 'storage'))(
  'the example of the $kind $name passes check',
  async ({ kind, example }) => {
    const component = parse(example ?? '');
    const home = kind === 'filter' ? { filters: [component] } : {};
    const sections = kind === 'filter' ? {} : { [`${kind}s`]: { example: component } };
    expect(
      await faultsIn(JSON.stringify({ chains: { tidy: [] }, timelines: { home, later: {} }, ...sections })),
    ).toEqual([]);
  },
);

function leadsSomewhere(link: string, page: string) {
  const [path, anchor] = link.split('#');
  const file = path ? join(dirname(page), path) : page;
  if (!existsSync(file)) return false;
  if (anchor === undefined) return true;
  const headings = Array.from(read(file).matchAll(/^#+ (.+)/gm), ([, heading = '']) => heading.toLowerCase());
  return headings.some((heading) => heading.replace(/[^\w -]/g, '').replaceAll(' ', '-') === anchor);
}

const CERTIFICATE = await certificateFiles('nas');

test.each(PAGES)('the configs in %s pass check, and its links lead somewhere', async (page) => {
  const plugins = blocksIn(read(page), 'ts').map((block) => [
    /^\/\/ (\S+\.ts)\n/.exec(block)?.[1] ?? 'other.ts',
    block,
  ]);
  for (const config of blocksIn(read(page), 'yaml'))
    expect(await faultsIn(config, { ...CERTIFICATE, ...Object.fromEntries(plugins) })).toEqual([]);
  const links = Array.from(read(page).matchAll(/\]\((?!https?:)([^)]+)/g), ([, link = '']) => link);
  expect(links.filter((link) => !leadsSomewhere(link, page))).toEqual([]);
});

test.each([...filesIn('config', '.yaml'), ...filesIn('config/examples', '.yaml')])(
  '%s passes check and its own tests',
  async (file) => {
    expect(await faultsIn(read(file))).toEqual([]);
  },
);
