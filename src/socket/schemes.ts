/**
 * The offsets of the first frame's payload in a buffer, and of the next frame. They may be beyond the bytes received.
 */
interface FrameBounds {
  start: number;
  end: number;
  next: number;
}

/**
 * Finds the bounds of one frame, or returns undefined if it needs more bytes. It is then called again with a longer
 * buffer, and may remember how far it has scanned.
 */
type FrameFinder = (bytes: Buffer) => FrameBounds | undefined;

/** One way of marking where frames end. */
export interface Scheme {
  wrap(payload: Buffer): Buffer[];
  frameFinder(): FrameFinder;
}

const COMMA = Buffer.from(',');

export const NETSTRINGS: Scheme = {
  wrap: (payload) => [Buffer.from(`${payload.length}:`), payload, COMMA],
  frameFinder: () => findNetstring,
};

export function endedBy(delimiter: Buffer): Scheme {
  return {
    wrap: (payload) => [payload, delimiter],
    frameFinder() {
      let from = 0;
      return (bytes) => {
        const end = bytes.indexOf(delimiter, from);
        from = Math.max(bytes.length - delimiter.length, 0);
        return end < 0 ? undefined : { start: 0, end, next: end + delimiter.length };
      };
    },
  };
}

export function prefixedBy(size: number): Scheme {
  return {
    wrap(payload) {
      const prefix = Buffer.alloc(size);
      prefix.writeUIntBE(payload.length, 0, size);
      return [prefix, payload];
    },
    frameFinder: () => (bytes) => {
      const end = bytes.length < size ? undefined : size + bytes.readUIntBE(0, size);
      return end === undefined ? undefined : { start: size, end, next: end };
    },
  };
}

/** A line break between two netstrings is tolerated, as `echo` adds one. */
function findNetstring(bytes: Buffer): FrameBounds | undefined {
  const head = bytes.toString('latin1', 0, 16);
  if (/^\s{0,2}\d{0,12}$/.test(head)) return undefined;
  const [prefix, length] = /^\s{0,2}(\d{1,12}):/.exec(head) ?? [];
  if (!prefix) throw new Error(`a netstring starts with its length, not with ${JSON.stringify(head)}`);
  const end = prefix.length + Number(length);
  if (end < bytes.length && bytes[end] !== COMMA[0]) throw new Error('a netstring does not end with a comma');
  return { start: prefix.length, end, next: end + 1 };
}
