/** A view of data of unknown shape, in which a wrong path gives nothing instead of an exception. */
export interface SafeData<T> {
  /** The data that was wrapped. */
  original(): T;
  /** The value at the path, or undefined. */
  val(...path: (string | number)[]): unknown;
  /** The list at the path, or an empty one. */
  array(...path: (string | number)[]): unknown[];
}

/**
 * Wraps data whose shape cannot be trusted.
 *
 * @example
 * safed(status).val('entities', 'urls', 0, 'url');
 */
export function safed<T>(data: T): SafeData<T> {
  const val = (...path: (string | number)[]): unknown => path.reduce<unknown>(child, data);
  return {
    original: () => data,
    val,
    array(...path) {
      const value = val(...path);
      return Array.isArray(value) ? [...value] : [];
    },
  };
}

function child(parent: unknown, key: string | number): unknown {
  if (Array.isArray(parent)) return /^-?\d+$/.test(`${key}`) ? parent.at(Number(key)) : undefined;
  if (typeof parent !== 'object' || parent === null) return undefined;
  return Object.hasOwn(parent, key) ? Reflect.get(parent, key) : undefined;
}
