import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import {
  BROKER_OPTIONS,
  type BrokerMessage,
  brokerOf,
  connectBroker,
  defineInput,
  FIELDS_OPTION,
  type State,
} from 'busybird';
import { MessageHistory } from './history.ts';
import { statusOf } from './payload.ts';
import { Subscriptions } from './subscriptions.ts';

/** `+` stands for one whole level, and `#` for all that follow. */
const TOPIC_FILTER = /^(?:(?:[^/+#\0]*|\+)\/)*(?:[^/+#\0]*|\+|#)$/;

/** The client id by which the broker knows this input, and the topics that it has subscribed to. */
interface SavedSession {
  clientId: string;
  topics: string[];
}

export default defineInput({
  name: 'mqtt',
  description: 'Subscribes to MQTT topics, and makes a status of each message.',
  details: `A JSON object is a status, and any other payload is its text. The broker keeps what is published with QoS 1 or 2 while the
router is down. [MQTT](../mqtt.md) has the rest.`,
  example: `type: mqtt
url: mqtt://127.0.0.1
topics: [house/+/alarm]
to: home`,
  options: {
    type: 'object',
    properties: {
      ...BROKER_OPTIONS,
      topics: {
        type: 'array',
        items: { type: 'string', minLength: 1 },
        minItems: 1,
        description: 'Each may have `+` and `#`.',
      },
      fields: {
        ...FIELDS_OPTION,
        description: `${FIELDS_OPTION.description} A template sees the object’s own fields, \`topic\`, and the whole text as \`payload\`.`,
      },
      client_id: {
        type: 'string',
        minLength: 1,
        description: 'For a broker that asks for a certain one. Default: made up once, and kept.',
      },
      max_size: {
        type: 'string',
        format: 'size',
        default: '1MB',
        description: 'A longer payload is cut, and taken as text.',
      },
    },
    required: ['url', 'topics'],
  },
  create(options, context) {
    const { url, topics, client_id } = options;
    const { state, clock } = context;
    const server = brokerOf(options);
    const bad = topics.find((topic) => !TOPIC_FILTER.test(topic));
    if (bad) throw new Error(`"${bad}" is no topic filter: + must be a whole level, and # the whole last one`);

    return {
      url,
      async listen(emit, { signal, ready, report }) {
        const saved = await sessionIn(state);
        const hasNewTopics = topics.some((topic) => !saved.topics.includes(topic));
        const subscriptions = new Subscriptions(topics, saved.topics);
        const history = new MessageHistory(context, subscriptions);
        const onMessage = (message: BrokerMessage, isResumed: boolean): Promise<void> =>
          history.takeOnce(message, isResumed, (id) =>
            emit(statusOf(message, id, options, report), { isBackfill: message.retain && hasNewTopics }),
          );

        const broker = await connectBroker(
          server,
          { clock, signal, http: context.http },
          { clientId: client_id ?? saved.clientId, onMessage },
        );
        await history.begin(broker.isResumed);
        // The removal is saved first. Otherwise, after a kill, a message for a new topic could pass for a copy of one for the old.
        await state.set('session', { ...saved, topics: await subscriptions.dropRemoved(broker) });
        await subscriptions.subscribe(broker, report);
        await state.set('session', { ...saved, topics });
        ready();
        if (!broker.closed.aborted) await once(broker.closed, 'abort');
        throw broker.closed.reason;
      },
    };
  },
});

async function sessionIn(state: State): Promise<SavedSession> {
  const saved = await state.get<SavedSession>('session');
  if (saved) return saved;
  // Every broker takes an id of 23 letters and digits.
  const fresh = { clientId: `busybird${randomBytes(7).toString('hex')}`, topics: [] };
  await state.set('session', fresh);
  return fresh;
}
