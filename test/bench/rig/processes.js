import { execFile, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

export const COMMAND = fileURLToPath(new URL('../../../dist/src/cli/main.js', import.meta.url));
export const API = { timelines: { home: {} }, outputs: { api: { type: 'web-api' } } };

const cleanups = [];

/** Ends every process and removes every folder that a case has made. */
export async function cleanUp() {
  while (cleanups.length > 0) await cleanups.pop()();
}

/** A temporary folder with these files. A value that is no text is written as JSON. */
export function folderWith(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'busybird-bench-'));
  cleanups.push(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    writeFileSync(join(folder, name), typeof content === 'string' ? content : JSON.stringify(content));
  }
  return folder;
}

/** Whether a shell command that looks for a peer succeeds. If not, it says so. */
export function has(peer, test = `command -v ${peer}`) {
  const found = spawnSync('sh', ['-c', test]).status === 0;
  if (!found) console.log(`  ${peer} is not installed, so the figures that need it are left out`);
  return found;
}

/** Runs a program to its end, with no proxy variables, and gives what it printed. */
export async function run([program, ...args], cwd = folderWith()) {
  const env = { PATH: process.env.PATH, HOME: cwd, LANG: 'C.UTF-8' };
  return (await promisify(execFile)(program, args, { cwd, env, maxBuffer: 2 ** 28 })).stdout;
}

/** Starts a Node script, and waits until it logs where it listens. */
export async function serve(args, cwd) {
  const child = spawn(process.execPath, args, { cwd, env: {}, stdio: ['ignore', 'inherit', 'pipe'] });
  const exited = once(child, 'exit');
  const stop = () => child.kill() && exited;
  cleanups.push(stop);
  let log = '';
  const url = await new Promise((resolve, reject) => {
    child.stderr.on('data', (chunk) => {
      log = log.slice(-2000) + chunk;
      const found = /listening on (http[^"\s]+)/.exec(log);
      if (found) resolve(found[1]);
    });
    void exited.then(() => reject(new Error(log)));
  });
  return { url, stop, usage: () => usageOf(child.pid), untilIdle: () => untilIdle(child.pid) };
}

/** Resolves once a process has used less than a tenth of a core for a moment. */
async function untilIdle(pid) {
  for (;;) {
    const before = usageOf(pid).processor;
    await setTimeout(300);
    if (usageOf(pid).processor - before < 30) return;
  }
}

export function startRouter(config = API, folder = folderWith({ 'busybird.yaml': config })) {
  return serve([COMMAND, '-p', '0'], folder);
}

export function startScript(name, ...args) {
  return serve([fileURLToPath(new URL(name, import.meta.url)), ...args]);
}

/** Memory in MB, and processor time in milliseconds. Private memory leaves out the mapped store and program. */
function usageOf(pid) {
  const status = readFileSync(`/proc/${pid}/status`, 'utf8');
  const megabytes = (name) => (Number(new RegExp(`${name}:\\s+(\\d+)`).exec(status)[1]) * 1024) / 1e6;
  const [user, system] = readFileSync(`/proc/${pid}/stat`, 'utf8').split(' ').slice(13, 15).map(Number);
  return { resident: megabytes('VmRSS'), private: megabytes('RssAnon'), processor: (user + system) * 10 };
}
