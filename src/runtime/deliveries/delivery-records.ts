import type { FeedNames } from '../../status/feed.ts';
import type { StatusStorage } from '../../storage/contract.ts';
import type { Clock } from '../../system/clock.ts';
import { readKnown } from '../names/identities.ts';
import { DeliveryRecord } from './delivery-record.ts';

/**
 * The record of every output, in the config or not. Each output has one object, so that all its writers share one lock.
 */
export class DeliveryRecords {
  readonly #byId = new Map<string, DeliveryRecord>();

  constructor(
    private readonly storage: StatusStorage,
    private readonly clock: Clock,
    private readonly names: FeedNames,
  ) {}

  of(id: string): DeliveryRecord {
    const deliveryRecord = this.#byId.get(id) ?? new DeliveryRecord(this.storage, this.clock, id, this.names);
    this.#byId.set(id, deliveryRecord);
    return deliveryRecord;
  }

  async all(): Promise<DeliveryRecord[]> {
    return (await readKnown(this.storage, 'output')).map(({ id }) => this.of(id));
  }
}
