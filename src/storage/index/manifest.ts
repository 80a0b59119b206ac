import type { Table } from '../tables/tables.ts';
import type { SegmentInfo } from './segment.ts';

/** An index of another version counts as empty, and is built again. */
const VERSION = 3;
const KEY = Buffer.from('manifest');

/** What the index consists of. Each change of the index writes it, in the same commit. */
export interface Manifest {
  version: number;
  /**
   * Counts changes of the index, so that if two processes build the same segment only one writes it. It also numbers
   * segments.
   */
  revision: number;
  /** Every status up to this arrival number is in a segment as it is now, unless the table `stale` has it. */
  upTo: number;
  segments: SegmentInfo[];
  /** While the retiring segments are being replaced: the arrival numbers that are still to be done. */
  redo?: { after: number; upTo: number };
}

export function readManifest(index: Table): Manifest {
  const bytes = index.get(KEY);
  let stored: Partial<Manifest> = {};
  try {
    if (bytes) stored = JSON.parse(bytes.toString('utf8', 0, bytes.length));
  } catch {
    // The index can be rebuilt, so an unreadable manifest counts as empty.
  }
  return stored.version === VERSION ? (stored as Manifest) : emptyManifest(stored.revision ?? 0);
}

export function emptyManifest(revision: number): Manifest {
  return { version: VERSION, revision, upTo: 0, segments: [] };
}

export function writeManifest(index: Table, manifest: Manifest): void {
  index.put(KEY, Buffer.from(JSON.stringify(manifest)));
}
