import type sortedBtree from 'sorted-btree';
import { type Clock, systemClock } from '../system/clock.ts';
import { lazyModule } from '../system/lazy.ts';
import { TableStorage } from './tables/table-storage.ts';
import { type Backend, eachTable, type Table } from './tables/tables.ts';

const library = lazyModule<typeof sortedBtree>('sorted-btree');

/** A `StatusStorage` that lasts as long as the process: for tests, and for trying things out. */
export class MemoryStorage extends TableStorage {
  constructor({ clock = systemClock }: { clock?: Clock } = {}) {
    super(memoryBackend(), clock);
    this.indexInBackground();
  }
}

function memoryBackend(): Backend {
  const undo: (() => void)[] = [];
  return {
    tables: eachTable(() => memoryTable(undo)),
    async transact(work) {
      try {
        return work();
      } catch (error) {
        for (const step of undo.reverse()) step();
        throw error;
      } finally {
        undo.length = 0;
      }
    },
    close: () => Promise.resolve(),
  };
}

/** Keys and values are kept as Latin-1 strings, which sort as their bytes do and pin no buffer pool. */
function memoryTable(undo: (() => void)[]): Table {
  const tree = new (library().default)<string, string>();
  const set = (key: string, value: string | undefined): unknown =>
    value === undefined ? tree.delete(key) : tree.set(key, value);
  const change = (key: string, value: string | undefined): void => {
    const old = tree.get(key);
    undo.push(() => set(key, old));
    set(key, value);
  };
  return {
    get(key) {
      const value = tree.get(toText(key));
      return value === undefined ? undefined : toBytes(value);
    },
    put: (key, value) => change(toText(key), toText(value)),
    add(key, value) {
      const isNew = !tree.has(key.toString('latin1'));
      if (isNew) this.put(key, value);
      return isNew;
    },
    remove: (key) => change(toText(key), undefined),
    *range(start, end, { reverse = false, offset = 0 } = {}) {
      const limit = toText(end);
      let skipped = 0;
      for (const [key, value] of reverse ? tree.entriesReversed(toText(start)) : tree.entries(toText(start))) {
        if (reverse ? key <= limit : key >= limit) return;
        if (skipped++ >= offset) yield { key: toBytes(key), value: toBytes(value) };
      }
    },
  };
}

function toText(bytes: Buffer): string {
  return bytes.toString('latin1');
}

function toBytes(text: string): Buffer {
  return Buffer.from(text, 'latin1');
}
