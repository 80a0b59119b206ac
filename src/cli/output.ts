import { printable } from '../text/printable.ts';

// `busybird ls | head` closes the pipe early, and that is no error.
process.stdout.on('error', (error: NodeJS.ErrnoException) => process.exit(error.code === 'EPIPE' ? 0 : 1));
// A router outlives the reader of its log.
process.stderr.on('error', () => undefined);

/** Writes one line of a command's result. Nothing in it can steer the terminal. */
export function print(line: string): void {
  process.stdout.write(`${printable(line)}\n`);
}

export function printError(text: string): void {
  process.stderr.write(`${text.split('\n').map(printable).join('\n')}\n`);
}

export function count(number: number, noun: string, plural = `${noun}s`): string {
  return `${number} ${number === 1 ? noun : plural}`;
}

export async function flush(): Promise<void> {
  await Promise.all(
    [process.stdout, process.stderr].map((stream) => new Promise((resolve) => stream.write('', resolve))),
  );
}
