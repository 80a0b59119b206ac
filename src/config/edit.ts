import { chmodSync, chownSync, readFileSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { messageOf } from '../status/errors.ts';
import { decodeUnicode } from '../text/decode.ts';
import { insertEntries } from './insert.ts';
import { type Config, loadConfig } from './load.ts';
import { Source } from './source.ts';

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

/** A value that the config reads as it stands, with no variable in it. */
export function literally<Value>(value: Value): Value {
  return JSON.parse(JSON.stringify(value).replaceAll('${', () => '$${'));
}

/** Replaces the config's file, if the new text has just the `expected` value and passes every check. */
export async function saveConfig(config: Config, text: string, expected: unknown): Promise<void> {
  const file = realpathSync(config.source.file);
  const bytes = readFileSync(file);
  const encode = encodingOf(bytes, config.source.text);
  const source = new Source(config.source.file, text);
  if (!isDeepStrictEqual(source.value, expected))
    throw new Error('the config’s layout is unusual, so change it by hand');
  await loadConfig(source, { secrets: config.secrets, env: config.env, sendsNothing: config.sendsNothing });
  if (!readFileSync(file).equals(bytes)) throw changedMeanwhile();
  replaceFile(file, encode(text));
}

/** Finds the way from a config's text back to its bytes. */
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

function changedMeanwhile(): Error {
  return new Error('the config changed in the meantime, and was left alone; try again');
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

export function replaceFile(file: string, bytes: Buffer): void {
  const { mode, uid, gid } = statSync(file);
  const draft = `${file}.${process.pid}.new`;
  try {
    writeFileSync(draft, bytes, { mode: 0o600, flush: true });
    // After `sudo busybird add`, the router's own user must still be able to read it.
    if (process.getuid?.() === 0) chownSync(draft, uid, gid);
    chmodSync(draft, mode);
    renameSync(draft, file);
  } catch (error) {
    rmSync(draft, { force: true });
    throw new Error(`cannot write ${file}: ${messageOf(error)}`);
  }
}
