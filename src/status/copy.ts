import { LongInteger, parseJson, stringifyJson } from './json.ts';

/**
 * What a value would be after a trip through JSON. Strings are shared rather than written and read, so the cost does
 * not grow with their length. The value must have no cycle.
 */
export function copyJson<Value>(value: Value): Value {
  return copy(value) as Value;
}

/** Whether a value still equals a copy that `copyJson` made. Where JSON would hide a difference, it may say no. */
export function equalsCopy(value: unknown, earlier: unknown): boolean {
  if (value === earlier) return true;
  if (Array.isArray(earlier)) {
    if (!Array.isArray(value) || value.length !== earlier.length) return false;
    return earlier.every((item, index) => equalsCopy(value[index], item));
  }
  if (!isPlain(value) || !isPlain(earlier)) return false;
  let surplus = 0;
  for (const key in value) {
    if (!equalsCopy(value[key], earlier[key]) || value[key] === undefined) return false;
    surplus += 1;
  }
  for (const _ in earlier) surplus -= 1;
  return surplus === 0;
}

/** `{ ...base, ...more }`. Node 20 takes a microsecond for each key that it adds to a literal which starts with a spread. */
export function extend<Base extends object | undefined, More extends object | undefined>(
  base: Base,
  more: More,
): Base & More {
  return { __proto__: Object.prototype, ...base, ...more };
}

function copy(value: unknown): unknown {
  if (typeof value === 'string' || typeof value === 'boolean' || value === null || value === undefined) return value;
  if (typeof value === 'number') return Number.isFinite(value) ? value + 0 : null;
  if (Array.isArray(value)) return copyList(value);
  if (!isPlain(value)) return value instanceof LongInteger ? value : throughJson(value);
  // An object that is built key by key takes further keys many times faster than one that is spread.
  const result: Record<string, unknown> = {};
  for (const key in value) {
    if (key === '__proto__' || key === 'toJSON') return throughJson(value);
    const item = copy(value[key]);
    if (item !== undefined) result[key] = item;
  }
  return result;
}

function copyList(list: unknown[]): unknown[] {
  const result: unknown[] = [];
  for (const item of list) result.push(copy(item) ?? null);
  return result;
}

function throughJson(value: unknown): unknown {
  const text: string | undefined = stringifyJson(value);
  return text === undefined ? undefined : parseJson(text);
}

function isPlain(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;
}
