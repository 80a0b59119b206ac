import { createHash } from 'node:crypto';
import { type BrokerMessage, type Context, newStatusId } from 'busybird';
import type { Subscriptions } from './subscriptions.ts';

const KEPT_PER_TOPIC = 20;
const KEPT_FOR = 400 * 86_400_000;

/** A message that has been stored. `payload` holds a digest of its payload. */
interface Taken {
  payload: string;
  packet: string;
  id: string;
  /** The subscriptions for which the message has come so far, and the packets of its further copies. */
  subscriptions?: number[];
  copies?: string[];
}

/** The latest messages of one topic. */
interface Topic {
  latest: Taken[];
  /** The digest of the payload that the broker was last seen to retain. */
  retained?: string;
}

/**
 * Recognises the three kinds of message that a broker sends more than once: retained messages, messages whose acknowledgement
 * was lost, and messages that match several subscriptions.
 */
export class MessageHistory {
  #session: Promise<number> | undefined;

  constructor(
    private readonly context: Context,
    private readonly subscriptions: Subscriptions,
  ) {}

  /** Numbers the broker's sessions, as each counts its packets from 1. */
  begin(isResumed: boolean): Promise<number> {
    const { state } = this.context;
    this.#session ??= state.get<number>('sessions').then(async (count = 0) => {
      if (isResumed) return count;
      await state.set('sessions', count + 1);
      return count + 1;
    });
    return this.#session;
  }

  /** Calls `store`, unless the message is an old retained one or a further copy. A second attempt gets the id of the first. */
  async takeOnce(message: BrokerMessage, isResumed: boolean, store: (id: string) => Promise<void>): Promise<void> {
    const { state, name } = this.context;
    const key = `topic ${message.topic}`;
    const { latest, retained } = (await state.get<Topic>(key)) ?? { latest: [] };
    const payload = createHash('sha256').update(message.payload).digest('base64url').slice(0, 16);
    const packet = `${await this.begin(isResumed)} ${message.messageId}`;
    const save = (list: Topic['latest']): Promise<void> =>
      state.set(
        key,
        { latest: list.slice(-KEPT_PER_TOPIC), retained: message.retain ? payload : retained } satisfies Topic,
        { ttl: KEPT_FOR },
      );

    const alike = latest.filter((earlier) => earlier.payload === payload);
    const attempted = message.dup ? alike.find((earlier) => earlier.packet === packet) : undefined;
    if (attempted) return store(attempted.id);
    if (message.retain && (alike.length > 0 || retained === payload)) return save(latest);
    if (message.dup && alike.some(({ copies }) => copies?.includes(packet))) return;

    const { subscriptions = [] } = message;
    const last = latest.at(-1);
    if (last?.payload === payload && this.#isCopyOf(last, subscriptions)) {
      const copies = [...(last.copies ?? []), packet];
      return save(latest.with(-1, { ...last, copies, subscriptions: subscriptions.concat(last.subscriptions ?? []) }));
    }

    const id = newStatusId(name);
    // With QoS 0 there is no second attempt, so the message counts as seen only once it is stored.
    if (message.messageId === undefined) await store(id);
    await save([...latest, { payload, packet, id, subscriptions }]);
    if (message.messageId !== undefined) await store(id);
  }

  /**
   * A copy comes for other subscriptions than the original did. One of the original's subscriptions must still be active:
   * a new message with the same payload then comes for that subscription too, and so cannot be lost as a copy.
   */
  #isCopyOf({ subscriptions: served = [] }: Taken, subscriptions: number[]): boolean {
    return (
      subscriptions.length > 0 &&
      !subscriptions.some((identifier) => served.includes(identifier)) &&
      served.some((identifier) => this.subscriptions.isActive(identifier))
    );
  }
}
