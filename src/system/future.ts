import { messageOf } from '../status/errors.ts';

/**
 * Calls a method that takes named arguments and a `callback(error, ...results)`, and returns a promise of its result,
 * or of the list of them if there are several.
 *
 * An error passed to the callback rejects it with an `Error` whose `cause` is that error and whose `isNormalError` is
 * true. An exception rejects it as it is. A method that promises a value instead, as those of `Timeline` do, works too.
 *
 * @example
 * const statuses = await futureOf(legacyStore, 'fetch', { count: 10 });
 */
export function futureOf<Result = unknown>(invocant: object, method: string, args: object = {}): Promise<Result> {
  return new Promise((resolve, reject) => {
    const callable: unknown = Reflect.get(invocant, method);
    if (typeof callable !== 'function') throw new TypeError(`there is no method named "${method}"`);
    const callback = (error: unknown, ...results: unknown[]): void => {
      if (error) reject(Object.assign(new Error(messageOf(error), { cause: error }), { isNormalError: true }));
      else resolve((results.length > 1 ? results : results[0]) as Result);
    };
    const returned: unknown = callable.call(invocant, { ...args, callback });
    // An async method that promises nothing may still call back later.
    if (returned instanceof Promise) returned.then((value) => value === undefined || resolve(value), reject);
  });
}
