import { BadInputError } from '../../status/errors.ts';
import { stringifyJson } from '../../status/json.ts';
import type { ListStateArgs, StateEntry } from '../contract.ts';
import { passOver, UnreadableError } from './damage.ts';
import { pastText } from './keys.ts';
import { readJson } from './record.ts';
import type { Table } from './tables.ts';

const LONGEST_KEY = 1000;
/** Stands before every key, since LMDB has no empty one. */
const ROOT = '/';
const PAST_ALL = pastText(Buffer.from(ROOT));

export function readState(state: Table, key: string): unknown {
  const bytes = state.get(keyOf(key));
  const value = bytes && readJson(bytes.toString('utf8', 0, bytes.length));
  // Returning undefined would make the caller start afresh, and overwrite data that depends on this value.
  if (bytes && value === undefined) throw new UnreadableError(`the state ${JSON.stringify(key)}`);
  return value;
}

export function isStateRow(key: Buffer, value: Buffer): boolean {
  const name = nameOfState(key);
  const isKey = key.length <= ROOT.length + LONGEST_KEY && key.equals(Buffer.from(ROOT + name));
  return isKey && readJson(value.toString()) !== undefined;
}

export function nameOfState(key: Buffer): string {
  return key.toString('utf8', ROOT.length);
}

export function listState(state: Table, { prefix, after, offset = 0, count, reverse }: ListStateArgs): StateEntry[] {
  const low = keyOf(prefix);
  const high = pastText(low);
  const mark = after === undefined ? undefined : keyOf(after);
  const fromMark = mark && (reverse ? mark.compare(high) < 0 : mark.compare(low) >= 0);
  const start = fromMark ? mark : reverse ? high : low;
  const skipped = offset + (fromMark && state.get(mark) ? 1 : 0);

  const entries: StateEntry[] = [];
  for (const item of state.range(start, reverse ? Buffer.of(0) : PAST_ALL, { reverse, offset: skipped })) {
    const key = nameOfState(item.key);
    if (entries.length >= count || !key.startsWith(prefix)) break;
    const value = readJson(item.value.toString());
    if (value === undefined) passOver(state, `the state ${JSON.stringify(key)}`);
    else entries.push({ key, value });
  }
  return entries;
}

/** Serialises the entries now, and returns the function that writes them inside a transaction. */
export function prepareState(state: Table, entries: readonly StateEntry[]): () => void {
  const writes = entries.map(({ key, value }) => ({
    key: keyOf(key),
    value: value === undefined ? undefined : Buffer.from(stringifyJson(value)),
  }));
  return () => {
    for (const { key, value } of writes) {
      if (value) state.put(key, value);
      else state.remove(key);
    }
  };
}

function keyOf(key: string): Buffer {
  if (Buffer.byteLength(key) > LONGEST_KEY) throw new BadInputError(`a state key is limited to ${LONGEST_KEY} bytes`);
  // As UTF-8 all lone surrogates are alike, and one key would overwrite another.
  if (!key.isWellFormed()) throw new BadInputError('a state key must not hold a lone surrogate');
  return Buffer.from(ROOT + key);
}
