import { createHash } from 'node:crypto';
import type { State } from 'busybird';
import type { Download } from './download.ts';

/** A mail's fingerprint is kept for as long as the runtime remembers an id. */
const KEPT_FOR = 400 * 86_400_000;
/**
 * Headers that the sender wrote. Headers that servers add may change: Proton Bridge adds a random `X-Pm-Gluon-Id` at
 * each resync.
 */
const STABLE_HEADERS = ['from', 'sender', 'to', 'cc', 'subject', 'date', 'message-id', 'list-id'];

/**
 * Returns the id of a mail's status, which is a hash of the whole mail as it was first seen. A Message-ID would not do,
 * as it may be missing or reused, and a UID is valid only within its folder. A later copy with the same fingerprint
 * gets the same id.
 */
export async function identify(mail: Download, state: State): Promise<string> {
  const key = `mail ${fingerprintOf(mail)}`;
  const id = (await state.get<string>(key)) ?? `mail:${hash(`${mail.size} `, mail.source)}`;
  await state.set(key, id, { ttl: KEPT_FOR });
  return id;
}

/** A hash of the stable headers and the body. */
function fingerprintOf({ source, size, remark }: Download): string {
  const text = Buffer.from(source.buffer, source.byteOffset, source.byteLength).toString('latin1');
  const headEnd = text.search(/\n\r?\n|$/);
  const headers = text.slice(0, headEnd).split(/\n(?![ \t])/);
  const valuesOf = (name: string): string[] =>
    headers
      .filter((header) => header.slice(0, name.length + 1).toLowerCase() === `${name}:`)
      .map((header) =>
        header
          .slice(name.length + 1)
          .replace(/[ \t\r\n]+/g, ' ')
          .trim(),
      );
  // A device may send the same alarm twice without a Date header. Only the Received headers then tell the two apart.
  const names = valuesOf('date').length > 0 ? STABLE_HEADERS : [...STABLE_HEADERS, 'received'];
  const bytesLeftOut = remark ? size - source.length : 0;
  return hash(JSON.stringify([names.map(valuesOf), bytesLeftOut]), source.subarray(headEnd));
}

function hash(prefix: string, bytes: Uint8Array): string {
  return createHash('sha256').update(prefix).update(bytes).digest('hex').slice(0, 32);
}
