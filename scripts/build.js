// Installs missing dependencies and compiles to dist/. With --if-stale, it compiles only if a source file is newer than
// the last build.
import { spawnSync } from 'node:child_process';
import { chmodSync, cpSync, existsSync, readdirSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const STAMP = 'dist/.built';
const INSTALLED = 'node_modules/.package-lock.json';
const COMPILER = 'node_modules/typescript/bin/tsc';
const BUNDLER = 'scripts/bundle/main.js';
const BROWSER = 'plugins/outputs/web-ui/browser';

const modified = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const tree = (folder) => [folder, ...readdirSync(folder, { recursive: true }).map((name) => join(folder, name))];

function run(command, args) {
  // The child's output goes to standard error, because standard output is reserved for the command that runs after the
  // build, such as `npm pack --json`.
  const { status } = spawnSync(command, args, {
    stdio: ['ignore', 2, 2],
    shell: process.platform === 'win32' && command === 'npm',
  });
  if (status !== 0) process.exit(status ?? 1);
}

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

if (!existsSync(COMPILER) || modified('package-lock.json') > modified(INSTALLED) + 5000) {
  run('npm', [
    'ci',
    '--global=false',
    '--include=dev',
    '--ignore-scripts',
    '--no-audit',
    '--no-fund',
    '--loglevel=error',
  ]);
}

const sources = ['tsconfig.json', ...tree('scripts/bundle'), ...tree('src'), ...tree('plugins')];
if (!process.argv.includes('--if-stale') || sources.some((path) => modified(path) > modified(STAMP))) {
  const started = new Date();
  rmSync('dist', { recursive: true, force: true });
  run(process.execPath, [COMPILER]);
  run(process.execPath, [BUNDLER]);
  run(process.execPath, [COMPILER, '-p', BROWSER]);
  cpSync(BROWSER, join('dist', BROWSER), { recursive: true, filter: (path) => !/\.(ts|json)$/.test(path) });
  chmodSync('dist/src/cli/main.js', 0o755);
  writeFileSync(STAMP, '');
  utimesSync(STAMP, started, started);
}
