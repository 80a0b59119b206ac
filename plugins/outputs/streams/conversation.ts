import {
  type AckArgs,
  BadInputError,
  type Context,
  isRecord,
  messageOf,
  parseJson,
  type Status,
  stringifyJson,
  type Timeline,
} from 'busybird';
import {
  checkTimeline,
  countsSubscription,
  type Send,
  type StreamSubscription,
  statusSubscription,
} from './subscriptions.ts';

const MOST_SUBSCRIPTIONS = 100;

/**
 * The keys that each type of request may have, besides `id` and `type`. Other keys are refused, because an ack with a
 * misspelt key would ack everything.
 */
const KEYS = new Map([
  ['subscribe', ['stream', 'timeline', 'level', 'min_level', 'q', 'after']],
  ['unsubscribe', ['subscription']],
  ['add', ['timeline', 'statuses']],
  ['ack', ['timeline', 'ids', 'max_id']],
]);

type SocketRequest = Record<string, unknown>;
type SocketReply = (fields?: object) => Promise<unknown> | undefined;

/** The JSON protocol of one WebSocket: each request gets one reply, with its `id`. */
export class Conversation {
  readonly #subscriptions = new Map<unknown, AbortController>();
  #lastSubscription = 0;

  constructor(
    private readonly context: Context,
    private readonly mayWrite: boolean,
    private readonly write: (text: string) => Promise<unknown> | undefined,
  ) {}

  async answer(message: string): Promise<void> {
    let id: unknown = null;
    const reply: SocketReply = (fields) => this.write(stringifyJson({ id, error: null, ...fields }));
    try {
      const request = parse(message);
      if (!Array.isArray(request.id) && !isRecord(request.id)) id = request.id ?? null;
      checkKeys(request);
      await this.#perform(request, reply);
    } catch (error) {
      await reply({ error: messageOf(error) });
    }
  }

  end(): void {
    for (const controller of this.#subscriptions.values()) controller.abort();
  }

  async #perform(request: SocketRequest, reply: SocketReply): Promise<unknown> {
    const { type, statuses, ids, max_id: maxId } = request;
    if (type === 'subscribe') return this.#subscribe(await this.#subscriptionFor(request), reply);
    if (type === 'unsubscribe') {
      this.#subscriptions.get(request.subscription)?.abort();
      if (this.#subscriptions.delete(request.subscription)) return reply();
      throw new BadInputError('"subscription" must be the number of an open subscription');
    }
    if (!this.mayWrite) throw new BadInputError('the read token may only read');
    const timeline = this.#timelineIn(request);
    if (type === 'ack') return reply({ count: await timeline.ackStatuses({ ids, maxId } as AckArgs) });
    if (statuses === undefined) throw new BadInputError('"statuses" is missing');
    return reply({ count: await timeline.add(statuses as Status[]) });
  }

  #subscriptionFor(request: SocketRequest): StreamSubscription | Promise<StreamSubscription> {
    if (this.#subscriptions.size >= MOST_SUBSCRIPTIONS) {
      throw new BadInputError(`a connection is limited to ${MOST_SUBSCRIPTIONS} subscriptions`);
    }
    if (request.stream === 'unacked_counts') return countsSubscription(this.context.main, request);
    if (request.stream === 'statuses') return statusSubscription(this.context.main, request);
    throw new BadInputError('"stream" must be unacked_counts or statuses');
  }

  async #subscribe({ after, run }: StreamSubscription, reply: SocketReply): Promise<void> {
    const subscription = ++this.#lastSubscription;
    const controller = new AbortController();
    this.#subscriptions.set(subscription, controller);
    await reply({ subscription, after });
    const send: Send = ({ name, id, data }) =>
      this.write(
        `{"event":"${name}","subscription":${subscription},${id === undefined ? '' : `"arrival":${id},`}"data":${data}}`,
      );
    run(send, controller.signal).catch((error: unknown) => {
      this.#subscriptions.delete(subscription);
      return this.write(stringifyJson({ event: 'error', subscription, error: messageOf(error) }));
    });
  }

  #timelineIn({ timeline }: SocketRequest): Timeline {
    return this.context.main.timeline(checkTimeline(timeline, this.context.main));
  }
}

function parse(message: string): SocketRequest {
  let request: unknown;
  try {
    request = parseJson(message);
  } catch (error) {
    throw new BadInputError(`the message is not valid JSON: ${messageOf(error)}`);
  }
  if (isRecord(request)) return request;
  throw new BadInputError('a message must be a JSON object');
}

function checkKeys({ id: _, type, ...fields }: SocketRequest): void {
  const keys = KEYS.get(type as string);
  if (!keys) throw new BadInputError(`"type" must be one of ${[...KEYS.keys()].join(', ')}`);
  const stray = Object.keys(fields).find((key) => !keys.includes(key));
  if (stray !== undefined) throw new BadInputError(`${type} takes ${keys.join(', ')}, not ${JSON.stringify(stray)}`);
}
