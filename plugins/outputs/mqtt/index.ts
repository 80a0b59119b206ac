import {
  BROKER_OPTIONS,
  type Broker,
  brokerOf,
  connectBroker,
  type Deliverer,
  DeliveryError,
  defineOutput,
  messageOf,
  stringifyJson,
  TIMELINES_OPTION,
  variablesOf,
} from 'busybird';
import { publishCounts } from './counts.ts';
import { checkTopic, topicOf } from './topics.ts';

const TEMPLATE = { type: 'string', format: 'template' } as const;
/** MQTT reason codes for a login or a topic that is not allowed, and for a broker without `retain` or QoS 1. */
const DESTINATION_FAULTS = [4, 5, 134, 135, 138, 140, 154, 155];
/** MQTT reason codes for a bad topic name, a packet that is too large, and a bad payload. */
const MESSAGE_FAULTS = [144, 149, 153];

export default defineOutput({
  name: 'mqtt',
  description: 'Publishes statuses to an MQTT broker, and keeps the unacked counts there.',
  details:
    'A status counts as delivered once the broker has acknowledged it. [MQTT](../mqtt.md) has a recipe for Home Assistant.',
  example: `type: mqtt
url: mqtt://127.0.0.1
topic: busybird/{{ timeline }}
counts_topic: busybird/unread`,
  options: {
    type: 'object',
    properties: {
      ...BROKER_OPTIONS,
      from: {
        ...TIMELINES_OPTION,
        description: 'The timeline, or a list of them, that it follows and counts. Default: all.',
      },
      topic: { ...TEMPLATE, description: 'Where each status goes. Without it, only the counts are published.' },
      template: { ...TEMPLATE, description: 'The payload for one status. Default: its JSON.' },
      retain: {
        type: 'boolean',
        default: false,
        description: 'Have the broker keep the latest status for new subscribers.',
      },
      counts_topic: {
        ...TEMPLATE,
        description: 'Where the unacked counts are retained. With `{{ timeline }}`, each has its own.',
      },
    },
    required: ['url'],
  },
  create(options, context) {
    const { from, topic, template, retain, counts_topic } = options;
    const server = brokerOf(options);
    const http = context.http.withAuth(options.auth);
    if (!topic && !counts_topic) throw new Error('it needs "topic", "counts_topic" or both');
    checkTopic('topic', topic);
    checkTopic('counts_topic', counts_topic);

    const whileRunning = async (signal: AbortSignal): Promise<void> => {
      const { main, state, clock } = context;
      if (counts_topic) await publishCounts(server, counts_topic, from, { main, state, clock, http, signal });
    };
    if (!topic) return { whileRunning };

    let open: Broker | undefined;
    const deliver: Deliverer['deliver'] = async (statuses, { timelines, signal, inParts }) => {
      if (!open || open.closed.aborted) open = await connectBroker(server, { ...context, http }).catch(explain);
      const broker = open;
      // If the attempt times out, the connection may be dead, so it is closed and the next attempt reconnects.
      signal.addEventListener('abort', broker.close);
      await inParts(statuses, (status, index) => {
        const variables = variablesOf(status, { timeline: timelines[index] }, context.main);
        const payload = template?.render(variables) ?? stringifyJson(status);
        return broker.publish(topicOf(topic, variables), payload, retain).catch(explain);
      });
    };
    return { whileRunning, deliver };
  },
});

function explain(error: { code?: number }): never {
  if (DESTINATION_FAULTS.includes(error.code ?? 0)) throw new DeliveryError('destination', messageOf(error));
  throw MESSAGE_FAULTS.includes(error.code ?? 0) ? new DeliveryError('message', messageOf(error)) : error;
}
