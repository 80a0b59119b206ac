import { LmdbStorage } from '../storage/lmdb/lmdb-storage.ts';
import { MemoryStorage } from '../storage/memory.ts';
import { defineStorage } from './contract.ts';

export const LMDB_PLUGIN = defineStorage({
  name: 'lmdb',
  description: 'Keeps everything in an LMDB database.',
  options: {
    type: 'object',
    properties: { path: { type: 'string', format: 'path', default: './data', description: 'Its folder.' } },
  },
  create: ({ path }, { clock }) => new LmdbStorage({ path, clock }),
});

export const MEMORY_PLUGIN = defineStorage({
  name: 'memory',
  description: 'Keeps everything in memory, until the router stops.',
  create: (_, { clock }) => new MemoryStorage({ clock }),
});
