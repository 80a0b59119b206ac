import { chmodSync, chownSync, readFileSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { messageOf } from '../status/errors.ts';
import { decodeUnicode } from '../text/decode.ts';
import { insertEntries } from './insert.ts';
import { type Config, loadConfig } from './load.ts';
import { ConfigSource } from './source.ts';

type Encode = (text: string) => Buffer;
type NewInput = { to: string } & Record<string, unknown>;
type Sections = Record<string, object | null | undefined>;
/** New entries by their names, for each section of a config. */
export type Additions = Record<string, Record<string, unknown>>;

const BYTE_ORDER_MARK = '\uFEFF';
const WORDS_IN_NAME = 4;
const ENCODINGS = [
  (text: string): Buffer => Buffer.from(text),
  (text: string): Buffer => Buffer.from(text, 'utf16le'),
  (text: string): Buffer => Buffer.from(text, 'utf16le').swap16(),
].flatMap((encode): Encode[] => [encode, (text) => encode(BYTE_ORDER_MARK + text)]);

/**
 * Adds an input to a config file, and its timeline if that is new. Comments, layout and encoding stay as they are, and
 * the file is replaced only by one that passes every check. Resolves with the input's name, which is made from `title`.
 */
export async function addInput(config: Config, title: string, input: NewInput): Promise<string> {
  const name = freeName(title, config);
  const isNew = !config.timelines.some((timeline) => timeline.name === input.to);
  await addEntries(config, { timelines: isNew ? { [input.to]: null } : {}, inputs: { [name]: literally(input) } });
  return name;
}

/** Adds entries to the sections of a config file in one edit, as `addInput` does. Variables in them stay variables. */
export async function addEntries(config: Config, additions: Additions): Promise<void> {
  let { text } = config.source;
  const expected = { ...(config.source.value as Sections) };
  for (const [section, entries] of Object.entries(additions)) {
    if (Object.keys(entries).length === 0) continue;
    text = insertEntries(text, section, entries);
    expected[section] = { ...expected[section], ...entries };
  }
  await saveConfig(config, text, expected);
}

/** Escapes every `${` in a value, so that the config does not read it as a variable. */
export function literally<Value>(value: Value): Value {
  return JSON.parse(JSON.stringify(value).replaceAll('${', () => '$${'));
}

/** Replaces the config's file, if the new text has just the `expected` value and passes every check. */
export async function saveConfig(config: Config, text: string, expected: unknown): Promise<void> {
  const file = realpathSync(config.source.file);
  const bytes = readFileSync(file);
  const encode = encodingOf(bytes, config.source.text);
  const source = new ConfigSource(config.source.file, text);
  if (!isDeepStrictEqual(source.value, expected))
    throw new Error('the config’s layout is unusual, so change it by hand');
  await loadConfig(source, { secrets: config.secrets, env: config.env, sendsNothing: config.sendsNothing });
  replaceFile(file, bytes, encode(text));
}

/** Finds the encoder that turns the config's text back into its original bytes. */
function encodingOf(bytes: Buffer, text: string): Encode {
  const withReturns = ENCODINGS.map(
    (encode): Encode =>
      (lines) =>
        encode(lines.replaceAll('\n', '\r')),
  );
  const found = [...ENCODINGS, ...withReturns].find((encode) => encode(text).equals(bytes));
  if (found) return found;
  if (decodeUnicode(bytes)?.replace(/\r(?!\n)/g, '\n') !== text) throw changedMeanwhile();
  throw new Error('the config is in UTF-32 or has stray carriage returns, which an edit cannot keep; save it as UTF-8');
}

function changedMeanwhile(what = 'the config'): Error {
  return new Error(`${what} changed in the meantime, and was left alone; try again`);
}

/** A name for a new input, made from a title. */
export function freeName(title: string, { inputs }: { inputs: { name: string }[] }): string {
  const words = title.toLowerCase().match(/[\p{L}\p{M}\p{N}]{1,30}/gu) ?? ['feed'];
  const stem = words.slice(0, WORDS_IN_NAME).join('-');
  const taken = new Set(inputs.map(({ name }) => name));
  let name = stem;
  for (let number = 2; taken.has(name); number++) name = `${stem}-${number}`;
  return name;
}

/** Replaces a file, unless it no longer holds the bytes `before`, as when the user's editor has saved it. */
export function replaceFile(file: string, before: Buffer, after: Buffer, what?: string): void {
  const draft = `${file}.${process.pid}.new`;
  try {
    const { mode, uid, gid } = statSync(file);
    writeFileSync(draft, after, { mode: 0o600, flush: true });
    // After `sudo busybird add`, the router's own user must still be able to read it.
    if (process.getuid?.() === 0) chownSync(draft, uid, gid);
    chmodSync(draft, mode);
    // Flushing the draft can take seconds on an SD card, so the comparison comes last.
    if (readFileSync(file).equals(before)) {
      renameSync(draft, file);
      return;
    }
  } catch (error) {
    throw new Error(`cannot write ${file}: ${messageOf(error)}`);
  } finally {
    rmSync(draft, { force: true });
  }
  throw changedMeanwhile(what);
}
