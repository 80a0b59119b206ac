import { createHash } from 'node:crypto';
import { type Broker, messageOf } from 'busybird';

/** The topic filters of one connection, and which of them the broker is known to be serving. */
export class Subscriptions {
  readonly #active: Set<number | undefined>;

  /** `earlier` are the filters of the last connection. The broker has queued messages for them in the meantime. */
  constructor(
    private readonly topics: string[],
    private readonly earlier: string[],
  ) {
    this.#active = new Set(earlier.map(identifierOf));
  }

  isActive(identifier: number): boolean {
    return this.#active.has(identifier);
  }

  /** Unsubscribes from the filters that have left the config, and returns the earlier filters that remain. */
  async dropRemoved(broker: Broker): Promise<string[]> {
    const { topics, earlier } = this;
    for (const topic of earlier.filter((old) => !topics.includes(old))) {
      await broker.unsubscribe(topic);
      this.#active.delete(identifierOf(topic));
    }
    return earlier.filter((old) => topics.includes(old));
  }

  /** Subscribes to the filters of the config. One that is refused does not stop the others. */
  async subscribe(broker: Broker, report: (message: string) => void): Promise<void> {
    const { topics } = this;
    const refusals: string[] = [];
    for (const topic of topics) {
      const identifier = identifierOf(topic);
      try {
        await broker.subscribe(topic, identifier);
        this.#active.add(identifier);
      } catch (error) {
        this.#active.delete(identifier);
        refusals.push(`the broker refuses "${topic}": ${messageOf(error)}`);
      }
      broker.closed.throwIfAborted();
    }
    if (refusals.length === topics.length) throw new Error(refusals.join('; '));
    for (const refusal of refusals) report(refusal);
  }
}

/**
 * An identifier is made of the filter, so that it keeps its meaning in queued messages when the config changes.
 * A shared subscription has none, since its copy of a message may go to another client.
 */
function identifierOf(filter: string): number | undefined {
  if (filter.startsWith('$share/')) return undefined;
  return createHash('sha256').update(filter).digest().readUInt32BE() >>> 4 || 1;
}
