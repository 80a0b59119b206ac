import { pathToFileURL } from 'node:url';
import { messageOf } from '../status/errors.ts';

/** `at name (FILE:LINE:COLUMN)`, with or without the name. A path may hold brackets and spaces. */
const FRAME = /^\s+at (.+):(\d+):\d+\)?$/gm;

/** The display name of each plugin file, by its path and its URL. It is global, as stack traces are. */
const names = new Map<string, string>();

/** From now on, an error that comes from this file is said to come from `name`. */
export function notePluginFile(file: string, name: string): void {
  names.set(file, name).set(pathToFileURL(file).href, name);
}

/** Returns an error's message, with the innermost line of a user's plugin in its stack, if there is one. */
export function messageWithLine(error: unknown): string {
  const line = lineOf(error) ?? (error instanceof Error ? lineOf(error.cause) : undefined);
  return line ? `${messageOf(error)} (${line})` : messageOf(error);
}

export interface Frame {
  /** The function and its file, as the stack spells them. */
  place: string;
  line: number;
  /** What to call the file, if it belongs to a user's plugin. */
  pluginFile: string | undefined;
}

/** The frames of a stack that are in a file, innermost first. */
export function framesOf(stack: string): Frame[] {
  return Array.from(stack.matchAll(FRAME), ([, place = '', line]) => ({
    place,
    line: Number(line),
    pluginFile: pluginFileAt(place),
  }));
}

function pluginFileAt(place: string): string | undefined {
  for (const [file, name] of names) {
    if (place === file || place.endsWith(`(${file}`) || place === `async ${file}`) return name;
  }
  return undefined;
}

function lineOf(error: unknown): string | undefined {
  if (names.size === 0 || !(error instanceof Error)) return undefined;
  const frame = framesOf(String(error.stack)).find(({ pluginFile }) => pluginFile);
  return frame && `${frame.pluginFile}:${frame.line}`;
}
