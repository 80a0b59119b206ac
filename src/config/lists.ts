import { readFileSync } from 'node:fs';
import type { Lists } from '../expression/lists.ts';
import { messageOf } from '../status/errors.ts';
import { decodeUnicode } from '../text/decode.ts';
import type { Reader } from './reader.ts';

/** Reads the items of the named lists. `written` maps each name to the list's items or to the path of its file. */
export function readLists(names: string[], written: Record<string, unknown>, reader: Reader): Lists {
  const itemsOf = (name: string): string[] => {
    const list = written[name];
    try {
      const items: unknown[] = typeof list === 'string' ? linesIn(list) : Array.isArray(list) ? list : [];
      return items.map((item) => String(item).trim()).filter(Boolean);
    } catch (error) {
      reader.report(['lists', name], `cannot read the list "${name}": ${messageOf(error)}`);
      return [];
    }
  };
  return Object.fromEntries(names.map((name) => [name, itemsOf(name)]));
}

function linesIn(file: string): string[] {
  const text = decodeUnicode(readFileSync(file));
  if (text === undefined) throw new Error(`${file} is not UTF-8; save it as UTF-8`);
  return text.split(/[\r\n]/);
}
