import { styleText } from 'node:util';
import type Pino from 'pino';
import { lazyModule } from '../../system/lazy.ts';
import type { Logger } from '../../system/log.ts';
import { printable } from '../../text/printable.ts';

export const LOG_LEVELS = ['debug', 'info', 'warn', 'error'] as const;
export type LogLevel = (typeof LOG_LEVELS)[number];

const COLOURS = { debug: 'gray', info: 'green', warn: 'yellow', error: 'red' } as const;

const library = lazyModule<typeof Pino>('pino');

interface LogStream {
  write(text: string): unknown;
  isTTY?: boolean;
}

/** Writes lines for people on a terminal, and JSON anywhere else. Standard output stays free for results. */
export function createLogger(level: LogLevel = 'info', output: LogStream = process.stderr): Logger {
  // Most commands log nothing, so pino is loaded with the first line.
  let writer: Logger | undefined;
  const method = (name: LogLevel): Logger[LogLevel] => {
    if (LOG_LEVELS.indexOf(name) < LOG_LEVELS.indexOf(level)) return () => undefined;
    return (...args: unknown[]) => {
      writer ??= createWriter(level, output);
      Reflect.apply(writer[name], writer, args);
    };
  };
  return { debug: method('debug'), info: method('info'), warn: method('warn'), error: method('error') };
}

function createWriter(level: LogLevel, output: LogStream): Logger {
  const pino = library();
  const options = {
    level,
    base: null,
    timestamp: pino.stdTimeFunctions.isoTime,
    formatters: { level: (label: string) => ({ level: label }) },
  };
  return pino(options, { write: (line) => void output.write(output.isTTY ? prettify(line) : line) });
}

/** A logger that passes every string, in messages and in fields, through `redact`. */
export function redacting(log: Logger, redact: (text: string) => string): Logger {
  const clean = (value: unknown, depth = 0): unknown => {
    if (typeof value === 'string') return redact(value);
    if (value instanceof Error) return redact(value.message);
    if (typeof value !== 'object' || value === null || value instanceof Date) return value;
    if (value instanceof URL) return redact(value.href);
    if (depth === 5) return '…';
    if (Array.isArray(value)) return value.map((item) => clean(item, depth + 1));
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, clean(item, depth + 1)]));
  };
  const method =
    (level: LogLevel) =>
    (...args: unknown[]): void =>
      Reflect.apply(
        log[level],
        log,
        args.map((arg) => clean(arg)),
      );
  return { debug: method('debug'), info: method('info'), warn: method('warn'), error: method('error') };
}

function prettify(line: string): string {
  const { time, level, component, msg = '', ...fields } = JSON.parse(line);
  const paint = (colour: Parameters<typeof styleText>[0], text: string): string =>
    process.env.NO_COLOR ? text : styleText(colour, text, { validateStream: false });
  const details = Object.entries(fields).map(([key, value]) => ` ${key}=${JSON.stringify(value)}`);
  const head = `${paint('gray', new Date(time).toTimeString().slice(0, 8))} ${paint(COLOURS[level as LogLevel], level.padEnd(5))}`;
  const text = String(msg).split('\n').map(printable).join('\n');
  return `${head} ${component ? paint('cyan', `${printable(component)}: `) : ''}${text}${paint('gray', printable(details.join('')))}\n`;
}
