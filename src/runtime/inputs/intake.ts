import { type Filter, type Shipment, settle, ship } from '../../flow/filter.ts';
import { Flow } from '../../flow/flow.ts';
import { type Parcel, pack } from '../../flow/parcel.ts';
import { stage } from '../../flow/stage.ts';
import { type Status, withBusybird } from '../../status/status.ts';
import type { Origin } from '../../storage/contract.ts';
import { Tasks } from '../../system/tasks.ts';
import type { Services } from '../services.ts';

/** The way from one input into its timelines, through its own filters. */
export class Intake {
  /** The batches that are not yet stored or refused. */
  readonly inFlight = new Tasks();
  readonly #flow = new Flow<Shipment>();

  constructor(
    private readonly services: Services,
    private readonly input: string,
    private readonly to: string[],
  ) {}

  setFilters(filters: Filter[]): void {
    this.#flow.replaceSteps(filters.map((filter) => stage(filter, `input ${this.input}`)));
  }

  /** Resolves once the statuses, or the records of their drops, are committed in every timeline. */
  take(statuses: Status[], origin: Origin, sender: string): Promise<void> {
    const parcels = statuses.map((status) => pack(withBusybird(status, { source: this.input })));
    const shipment = ship(parcels, { origin, sender, time: this.services.clock.now() });
    const storing = this.#flow.execute(shipment).then((filtered) => this.#distribute(filtered));
    return this.inFlight.track(settle(shipment, storing));
  }

  async #distribute({ parcels, dropped, ...label }: Shipment): Promise<void> {
    const own = (list: Parcel[]): Parcel[] =>
      this.to.length === 1 ? list : list.map(({ status, steps }) => pack(status, steps));
    const results = await Promise.allSettled(
      this.to.map(async (name) => {
        const timeline = this.services.main.getTimeline(name);
        if (!timeline) throw new Error(`timeline "${name}" is gone`);
        await timeline.receive({ ...ship(own(parcels), label), dropped: [...own(dropped)] });
      }),
    );
    for (const result of results) if (result.status === 'rejected') throw result.reason;
  }
}
