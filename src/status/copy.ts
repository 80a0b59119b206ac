import { LongInteger, parseJson, stringifyJson } from './json.ts';

/**
 * Deep-copies a value, with the same result as a round trip through JSON. Strings are shared and not copied, so the
 * cost does not grow with their length. The value must have no cycles.
 */
export function copyJson<Value>(value: Value): Value {
  return copy(value) as Value;
}

/**
 * Whether a value still equals a copy that `copyJson` made. It may return false for a difference that JSON would hide.
 */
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

/**
 * A faster `{ ...base, ...more }`. Node 20 takes a microsecond for each key that it adds to an object literal that
 * starts with a spread.
 */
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
  // Adding keys later is many times faster on an object that was built key by key than on one made by spreading.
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
