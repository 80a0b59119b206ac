import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { onTestFinished, vi } from 'vitest';
import { apiAt } from './api.ts';

export const COMMAND = fileURLToPath(new URL('../../dist/src/cli/main.js', import.meta.url));

/** Starts the built command in a folder. It is killed after the test if it still runs. */
export function spawnCommand(folder: string, args: string[], env: Record<string, string> = {}) {
  const child = spawn(process.execPath, [COMMAND, ...args], {
    cwd: folder,
    env: { PATH: process.env.PATH, HOME: folder, ...env },
  });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) {
    child[name].setEncoding('utf8').on('data', (text) => {
      output[name] += text;
    });
  }
  const exited = once(child, 'close').then(([code]) => ({ code: code as number | null, ...output }));
  const kill = (signal: NodeJS.Signals) => {
    child.kill(signal);
    return exited;
  };
  onTestFinished(async () => void (await kill('SIGKILL')));
  return { child, output, exited, kill };
}

/** Runs the built command to its end. */
export function busybird(folder: string, args: string[], env?: Record<string, string>) {
  return spawnCommand(folder, args, env).exited;
}

/** Starts `busybird run` on a free port, and waits until it listens. */
export async function startCommand(folder: string, env?: Record<string, string>) {
  const command = spawnCommand(folder, ['run', '-p', '0'], env);
  const address = () => /listening on (http:[^"\s]+)/.exec(command.output.stderr)?.[1];
  await until(() => address() || command.child.exitCode !== null);
  const url = address();
  if (!url) throw new Error((await command.exited).stderr);
  return { ...command, ...apiAt(url) };
}

/** Waits for something that another process or a socket brings about. */
export function until<T>(look: () => T | Promise<T>) {
  return vi.waitFor(async () => (await look()) || Promise.reject(new Error(`never true: ${look}`)), {
    timeout: 30_000,
    interval: 10,
  }) as Promise<NonNullable<T>>;
}
