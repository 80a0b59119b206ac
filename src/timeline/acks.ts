import type { Query } from '../query/query.ts';
import { BadInputError, describe } from '../status/errors.ts';
import { isRecord } from '../status/json.ts';
import type { StatusStorage } from '../storage/contract.ts';
import { selectArrivals } from '../storage/selection.ts';

const ACKED_AT_ONCE = 1000;

/**
 * Acks the statuses that match the query, except any that arrive meanwhile. Resolves with how many were newly acked.
 */
export async function ackMatching(storage: StatusStorage, timeline: string, query: Query): Promise<number> {
  let count = 0;
  const ids: string[] = [];
  for await (const { status } of selectArrivals(storage, { query, timelines: [timeline], ackState: 'unacked' })) {
    if (ids.push(status.id) === ACKED_AT_ONCE) count += await storage.ackStatuses({ timeline, ids: ids.splice(0) });
  }
  return count + (await storage.ackStatuses({ timeline, ids }));
}

/** Rejects unknown arguments, because a misspelt `ids` would otherwise ack every status. `futureOf` adds `callback`. */
export function checkAckArgs(args: unknown): void {
  if (!isRecord(args)) throw new BadInputError(`ackStatuses takes { ids, maxId }, not ${describe(args)}`);
  const unknown = Object.keys(args).find((key) => !['ids', 'maxId', 'query', 'callback'].includes(key));
  if (unknown !== undefined)
    throw new BadInputError(`ackStatuses takes ids and maxId, or query, not ${describe(unknown)}`);
  if ('query' in args && (args.ids ?? args.maxId) != null)
    throw new BadInputError('an ack takes either a query or ids, not both');
}
