import { BadInputError, describe } from '../status/errors.ts';
import { normalizeId, normalizeStatuses } from '../status/normalize.ts';
import type { StoredStatus } from '../status/status.ts';
import type { AckState, GetArgs, PutArgs, PutExtras } from './contract.ts';

export interface PageRequest {
  ackState: AckState;
  maxId: string | undefined;
  count: number;
}

export function readPage({ ackState, maxId, count }: GetArgs): PageRequest {
  const limit = count == null || count === 'all' ? Infinity : count;
  if (limit !== Infinity && !(Number.isInteger(limit) && limit >= 0)) {
    throw new BadInputError(`count must be "all" or an integer of 0 or more, not ${describe(count)}`);
  }
  return {
    ackState: oneOf(['any', 'acked', 'unacked'], ackState ?? 'any', 'ack_state'),
    maxId: maxId == null ? undefined : normalizeId(maxId, 'max_id'),
    count: limit,
  };
}

export function readPut({ mode, origin = 'live', statuses }: PutArgs & PutExtras): StoredStatus[] {
  oneOf(['insert', 'update', 'upsert'], mode, 'mode');
  oneOf(['live', 'backfill', 'import'], origin, 'origin');
  return normalizeStatuses(statuses).map((status, index) => {
    if (status.id == null) throw new BadInputError(`status ${index + 1}: it needs an id`);
    return status as StoredStatus;
  });
}

export function readIds(ids: unknown): string[] {
  return (Array.isArray(ids) ? ids : [ids]).map((id: unknown) => normalizeId(id, 'each of ids'));
}

function oneOf<T extends string>(choices: T[], value: T, field: string): T {
  if (choices.includes(value)) return value;
  throw new BadInputError(`${field} must be one of ${choices.join(', ')}, not ${describe(value)}`);
}
