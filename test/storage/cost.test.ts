import { expect, test } from 'vitest';
import { openBackend } from '../../src/storage/lmdb/backend.ts';
import { TableStorage } from '../../src/storage/tables/table-storage.ts';
import { eachTable, type Table, type Tables } from '../../src/storage/tables/tables.ts';
import { TestClock } from '../../src/system/test-clock.ts';
import { insert, series, status, timeline } from '../../src/testing/conformance/samples.ts';
import { folderWith } from '../support/folder.ts';

/** A table that reports each call, and each row that a range visits or skips. */
function counted(table: Table, spend: (operations: number) => void): Table {
  const once =
    <Args extends unknown[], Result>(method: (...args: Args) => Result) =>
    (...args: Args) => {
      spend(1);
      return method(...args);
    };
  return {
    get: once(table.get),
    put: once(table.put),
    add: once(table.add),
    remove: once(table.remove),
    *range(start, end, options) {
      spend(1 + (options?.offset ?? 0));
      for (const row of table.range(start, end, options)) {
        spend(1);
        yield row;
      }
    },
  };
}

/** How many table operations each request takes on a timeline of this size, whose older half is acked. */
async function costsAt(size: number) {
  let spent = 0;
  const spend = (operations: number) => {
    spent += operations;
  };
  const backend = openBackend(folderWith());
  const tables = eachTable((name) => counted(backend.tables[name as keyof Tables], spend));
  const storage = new TableStorage({ ...backend, tables }, new TestClock());
  await insert(storage, series(size));
  await storage.ackStatuses({ timeline, maxId: size / 2 });

  const requests = {
    page: () => storage.getStatuses({ timeline, count: 20 }),
    ackedPage: () => storage.getStatuses({ timeline, ackState: 'acked', count: 20 }),
    deepPage: () => storage.getStatusesJson({ timeline, maxId: 30, count: 20 }),
    lastUnackedPage: () => storage.getStatuses({ timeline, ackState: 'unacked', maxId: size / 2 + 5, count: 20 }),
    counts: () => storage.getUnackedCounts({ timeline }),
    sizes: () => storage.getTimelineSizes(),
    contains: () => storage.contains({ timeline, query: ['1', 'unknown'] }),
    arrivals: () => storage.getArrivals({ after: size - 5, count: 20 }),
    insert: () => insert(storage, [status('new', size)]),
    ackById: () => storage.ackStatuses({ timeline, ids: size - 5 }),
    ackByMaxId: () => storage.ackStatuses({ timeline, maxId: size / 2 + 1 }),
    unack: () => storage.unackStatuses({ timeline, ids: 7 }),
    delete: () => storage.deleteStatuses({ timeline, ids: 8 }),
  };
  const costs: Record<string, number> = {};
  for (const [name, request] of Object.entries(requests)) {
    spent = 0;
    await request();
    costs[name] = spent;
  }
  await storage.close();
  return costs;
}

test('pages, counts and single writes take the same table operations at 100 statuses and at 5,000', async () => {
  const small = await costsAt(100);
  expect(await costsAt(5000)).toEqual(small);
  expect(Math.min(...Object.values(small))).toBeGreaterThan(0);
  expect(Math.max(...Object.values(small))).toBeLessThan(50);
});
