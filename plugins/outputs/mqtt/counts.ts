import { randomBytes } from 'node:crypto';
import {
  type Broker,
  type Context,
  connectBroker,
  type Main,
  type Server,
  type State,
  type Template,
  type UnackedCounts,
} from 'busybird';
import { topicOf } from './topics.ts';

/** The last will: the payload that the broker publishes in place of the counts when the router disconnects. */
const UNKNOWN = JSON.stringify({ total: null, timelines: {} });

/**
 * Publishes the counts now and after each change, until a connection ends. An MQTT connection can have only one last
 * will, so each topic gets a connection of its own.
 */
export async function publishCounts(
  server: Server,
  template: Template,
  from: string[] | undefined,
  context: Pick<Context, 'main' | 'state' | 'clock' | 'http' | 'signal'>,
): Promise<void> {
  const { main, state } = context;
  const ending = new AbortController();
  const signal = AbortSignal.any([context.signal, ending.signal]);
  const connect = async (topic: string): Promise<Broker> => {
    const session = { clientId: await clientIdFor(topic, state), will: { topic, payload: UNKNOWN } };
    const broker = await connectBroker(server, context, session);
    broker.closed.addEventListener('abort', () => ending.abort(broker.closed.reason));
    return broker;
  };

  const topics = new Map<string, { broker: Broker; published?: string }>();
  try {
    for await (const _ of main.followUnackedCounts({ timelines: from, signal })) {
      for (const [topic, payload] of await payloadsOf(template, from, main)) {
        const { broker, published } = topics.get(topic) ?? { broker: await connect(topic) };
        topics.set(topic, { broker, published: payload });
        if (published !== payload) await broker.publish(topic, payload, true);
      }
    }
    signal.throwIfAborted();
  } finally {
    for (const { broker } of topics.values()) broker.close();
  }
}

async function clientIdFor(topic: string, state: State): Promise<string> {
  const key = `client ${topic}`;
  const saved = await state.get<string>(key);
  if (saved) return saved;
  const clientId = `busybird${randomBytes(7).toString('hex')}`;
  await state.set(key, clientId);
  return clientId;
}

async function payloadsOf(template: Template, from: string[] | undefined, main: Main): Promise<[string, string][]> {
  const byTopic = new Map<string, [string, UnackedCounts][]>();
  for (const timeline of main.getAllTimelines().filter(({ name }) => from?.includes(name) ?? true)) {
    const topic = topicOf(template, { timeline: timeline.name });
    byTopic.set(topic, [...(byTopic.get(topic) ?? []), [timeline.name, await timeline.getUnackedCounts()]]);
  }
  return Array.from(byTopic, ([topic, all]) => {
    const total = all.reduce((sum, [, counts]) => sum + counts.total, 0);
    return [topic, JSON.stringify({ total, timelines: Object.fromEntries(all) })];
  });
}
