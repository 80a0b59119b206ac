import { spawn } from 'node:child_process';
import type { Readable } from 'node:stream';
import { messageOf } from '../status/errors.ts';
import { type Clock, TimeoutError } from './clock.ts';

/** The schemas of the two options that `runCommand` applies. */
export const COMMAND_OPTIONS = {
  command: {
    type: 'array',
    items: { type: 'string' },
    minItems: 1,
    description: 'The program and its arguments. It runs in the config’s folder, and no shell reads it.',
  },
  env: { type: 'object', additionalProperties: { type: 'string' }, description: 'More environment variables for it.' },
} as const;

export interface CommandOptions {
  command: readonly string[];
  env?: Record<string, string>;
  /** Its standard input. */
  input?: string;
  /** In milliseconds. Default: none. */
  timeout?: number;
  /** The most that it may print, in bytes. Default 20MB. */
  maxSize?: number;
}

/** How much of the end of standard error is kept, to explain a failure. */
const STDERR_KEPT = 500;

/**
 * Runs a program without a shell, and resolves with what it printed. If it fails, the error quotes its standard error
 * and has its `exitCode` and `stdout`. A timeout or the signal ends it together with its children.
 *
 * @example
 * const output = await runCommand({ command: ['df', '-h'], timeout: 5000 }, context);
 */
export function runCommand(
  { command: [program = '', ...args], env, input, timeout, maxSize = 20_000_000 }: CommandOptions,
  { folder, signal, clock }: { folder: string; signal: AbortSignal; clock: Clock },
): Promise<Buffer> {
  const cleanups: (() => void)[] = [];
  return new Promise<Buffer>((resolve, reject) => {
    signal.throwIfAborted();
    // A process group of its own lets its children be ended with it.
    const detached = process.platform !== 'win32';
    const child = spawn(program, args, { cwd: folder, env: { ...process.env, ...env }, detached });
    child.on('error', (error) => reject(new Error(`cannot run ${program}: ${explain(error, program)}`)));
    // A child that did not start may have no streams.
    if (child.pid === undefined) return;
    const { pid } = child;
    const end = (error: unknown): void => {
      reject(error);
      // A child that has left the process group would keep these streams open, and so keep this process alive.
      for (const stream of child.stdio) stream?.destroy();
      try {
        process.kill(detached ? -pid : pid, 'SIGKILL');
      } catch {
        // It has ended by itself.
      }
    };
    const stop = (): void => end(new Error(`${program} was stopped`));
    signal.addEventListener('abort', stop);
    cleanups.push(() => signal.removeEventListener('abort', stop));
    if (timeout) cleanups.push(clock.after(timeout, () => end(new TimeoutError(timeout))));

    const chunks: Buffer[] = [];
    let size = 0;
    child.stdout.on('data', (chunk: Buffer) => {
      size += chunk.length;
      if (size <= maxSize) chunks.push(chunk);
      else end(new Error(`${program} printed more than the limit of ${maxSize / 1e6}MB`));
    });
    const complaint = tailOf(child.stderr);
    // A program need not read its input.
    child.stdin.on('error', () => undefined).end(input);
    child.on('close', (exitCode, killedBy) => {
      if (exitCode === 0) return resolve(Buffer.concat(chunks));
      const how = killedBy ? `was ended by ${killedBy}` : `exited with ${exitCode}`;
      reject(
        Object.assign(new Error([`${program} ${how}`, complaint()].filter(Boolean).join(': ')), {
          exitCode,
          stdout: Buffer.concat(chunks),
        }),
      );
    });
  }).finally(() => {
    for (const cleanup of cleanups) cleanup();
  });
}

function tailOf(stream: Readable): () => string {
  let tail = '';
  stream.setEncoding('utf8').on('data', (text: string) => {
    tail = (tail + text).slice(-STDERR_KEPT);
  });
  return () => tail.replace(/\s+/g, ' ').trim();
}

function explain(error: NodeJS.ErrnoException, program: string): string {
  if (error.code === 'EACCES') return 'it is not executable';
  if (error.code !== 'ENOENT') return messageOf(error);
  return `there is no such program${/\s/.test(program) ? '; "command" is a list, with one item for each argument' : ''}`;
}
