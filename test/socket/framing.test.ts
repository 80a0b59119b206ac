import { Readable } from 'node:stream';
import { Framing } from 'busybird';
import fc from 'fast-check';
import { expect, test } from 'vitest';

const framingOf = (options: object) => new Framing({ length_bytes: 4, max_size: 100_000, ...options });

async function read(options: object, chunks: (string | Buffer)[]) {
  const seen: string[] = [];
  try {
    for await (const frames of framingOf(options).read(Readable.from(chunks.map((chunk) => Buffer.from(chunk))))) {
      seen.push(...frames.map(String));
    }
  } catch (error) {
    seen.push(`! ${(error as Error).message}`);
  }
  return seen;
}

test.each([
  {},
  { framing: 'line' },
  { framing: 'netstring' },
  { framing: 'length' },
  { framing: 'length', length_bytes: 2 },
  { delimiter: '\0' },
  { delimiter: '\r\n\r\n' },
])('%j gives back what was written, however it is chunked', async (options) => {
  const messages = fc.array(
    fc.jsonValue({ stringUnit: 'grapheme', maxDepth: 3 }).map((value) => JSON.stringify(value)),
  );
  const sizes = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1 });
  const property = fc.asyncProperty(messages, sizes, async (written, steps) => {
    const bytes = Buffer.concat(written.map((message) => framingOf(options).wrap(message)));
    const chunks: Buffer[] = [];
    for (let at = 0; at < bytes.length; at += chunks.at(-1)?.length ?? 0) {
      chunks.push(bytes.subarray(at, at + (steps[chunks.length % steps.length] ?? 1)));
    }
    expect(await read(options, chunks)).toEqual(written);
  });
  await fc.assert(property, { seed: 6, numRuns: 100 });
});

test.each([
  [{}, '\ufeff{"a":"}\\""}{\n "b": [{}]\n}\x1e[1] oops {}', ['{"a":"}\\""}', '{\n "b": [{}]\n}', '[1]', 'oops', '{}']],
  [{}, '{"a":1\n{"b":2}{"c":"cut\n{}', ['{"a":1\n', '{"b":2}', '{"c":"cut', '{}']],
  [{}, '{} {"a":', ['{}', '! the stream ended in the middle of a frame: "{\\"a\\":"']],
  [{ framing: 'line' }, 'a\n\nb', ['a', '! the stream ended in the middle of a frame: "b"']],
  [{ framing: 'netstring' }, '1:a,\n1:b;', ['a', '! a netstring does not end with a comma']],
  [{ framing: 'netstring' }, '1:a,x', ['a', '! a netstring starts with its length, not with "x"']],
  [{ framing: 'length' }, '\0\0\0\x01a\0\0', ['a', expect.stringContaining('middle of a frame')]],
  [{ framing: 'length' }, '\0\0\0\x01a\x7f\0\0\0', ['a', expect.stringContaining('limit of 100000 bytes')]],
  [{ framing: 'line', max_size: 3 }, 'abc\nabcd\n', ['abc', expect.stringContaining('limit of 3 bytes')]],
  [{ max_size: 3 }, `{}${'['.repeat(99)}`, ['{}', expect.stringContaining('limit of 3 bytes')]],
])('%j reads %j', async (options, stream, expected) => {
  expect(await read(options, [stream])).toEqual(expected);
  expect(await read(options, [...stream])).toEqual(expected);
});

test('a message that would not be one frame is refused', () => {
  expect(() => framingOf({ delimiter: '||' }).wrap('a|')).toThrow('one frame');
  expect(() => framingOf({}).wrap('two words')).toThrow('one frame');
  expect(() => framingOf({ framing: 'length', length_bytes: 1 }).wrap('x'.repeat(256))).toThrow('limit of 255');
});
