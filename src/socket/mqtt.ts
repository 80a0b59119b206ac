import type { Socket } from 'node:net';
import type { IClientOptions, IConnackPacket, MqttClient } from 'mqtt';
import type { HttpClient } from '../http/client/contract.ts';
import { withDeadline } from '../network/deadline.ts';
import { connectTcp } from '../network/race.ts';
import { AUTH_OPTION, type Server, serverOf } from '../network/server.ts';
import { startTls, TLS_OPTION } from '../network/tls.ts';
import { explainTlsError } from '../network/tls-errors.ts';
import { messageOf } from '../status/errors.ts';
import type { Clock } from '../system/clock.ts';
import { unlessAborted } from '../system/signals.ts';

const CONNECT_TIMEOUT = 15_000;
/** The codes with which a broker rejects MQTT 5: 1 as defined in MQTT 3.1.1, and 132 as defined in MQTT 5. */
const WRONG_VERSION = [1, 132];
/** The codes for "bad user name or password" and "not authorized": 4 and 5 in MQTT 3.1.1, 134 and 135 in MQTT 5. */
const REFUSED_LOGIN = [4, 5, 134, 135];
/** Servers ban an address after a few failed logins in a short time. */
const WAIT_AFTER_REFUSED_LOGIN = 5 * 60_000;
const PACKET_TOO_LARGE = 149;
const RETAIN_NOT_SUPPORTED = 154;
const QOS_NOT_SUPPORTED = 155;
/**
 * Mosquitto refuses a message over its `message_size_limit` with a code that is invalid in a PUBACK, so MQTT.js reports
 * a malformed packet.
 */
const MALFORMED_PACKET = 129;
/**
 * The session never expires, and allows as many messages in flight as possible. A broker drops messages that overflow a
 * client's queue, but messages in flight do not count towards the queue.
 */
const LASTING_SESSION = { sessionExpiryInterval: 0xffffffff, receiveMaximum: 0xffff };

/** The schemas of the options that `brokerOf` reads. */
export const BROKER_OPTIONS = {
  url: {
    type: 'string',
    description: 'The broker: `mqtt://HOST` or `mqtts://HOST`, with a port unless it is 1883 or 8883.',
  },
  auth: AUTH_OPTION,
  tls: TLS_OPTION,
} as const;

/** One message from an MQTT broker. */
export interface BrokerMessage {
  topic: string;
  payload: Buffer;
  /** True for a retained message, which was published before the subscription was made. */
  retain: boolean;
  /** True if the broker has tried to send the message before, with the same `messageId`. QoS 0 messages have no id. */
  dup: boolean;
  messageId?: number;
  /** The identifiers of the subscriptions that this copy was sent for, if the broker reports them. */
  subscriptions?: number[];
}

/**
 * A connection to an MQTT broker. Everything is sent with QoS 1, and an error has the broker's reason as its `code`.
 */
export interface Broker {
  /** Whether the broker still had the session. */
  isResumed: boolean;
  /** Aborts, with the cause, when the connection ends. */
  closed: AbortSignal;
  publish(topic: string, payload: string, retain: boolean): Promise<void>;
  /** `identifier`, from 1 to 2 ** 28 - 1, comes back in the `subscriptions` of each message. */
  subscribe(filter: string, identifier?: number): Promise<void>;
  unsubscribe(filter: string): Promise<void>;
  close(): void;
}

/** A session that the broker keeps while its client is away. */
interface LastingSession {
  clientId: string;
  /** Receives one message at a time. The message is acknowledged when the promise resolves. */
  onMessage(message: BrokerMessage, isResumed: boolean): Promise<void>;
}

/** A connection that leaves a retained message behind when it ends, however it ends. */
interface SessionWithWill {
  /**
   * When a client reconnects with the same id, the broker ends the old connection first, so that the old connection's
   * will cannot overwrite newer messages.
   */
  clientId: string;
  will: { topic: string; payload: string };
}

type MqttSession = LastingSession | SessionWithWill;

/** The broker closed the connection without giving a reason. */
class HangUpError extends Error {}

/** Checks the options of `BROKER_OPTIONS`, and returns the server. Call it in `create`, because it throws. */
export function brokerOf(options: Parameters<typeof serverOf>[0]): Server {
  const server = serverOf(options, { mqtt: 1883, mqtts: 8883 });
  if (server.tls && server.scheme !== 'mqtts') throw new Error('"tls" needs a "url" that starts with mqtts://');
  return server;
}

/**
 * Connects with MQTT 5, which reports refused messages, and falls back to MQTT 3.1.1. The signal ends the connection.
 * If `http` has an `auth.oauth2`, its access token is used as the password.
 */
export function connectBroker(
  server: Server,
  context: { clock: Clock; signal: AbortSignal; http?: HttpClient },
  session?: MqttSession,
): Promise<Broker> {
  const connect = (password = server.password): Promise<Broker> => connectAs({ ...server, password }, context, session);
  return context.http?.withToken(connect, isRefusedLogin) ?? connect();
}

function isRefusedLogin(error: unknown): boolean {
  return REFUSED_LOGIN.includes((error as { code?: number }).code ?? 0);
}

/** Some older brokers answer a version that they do not know by hanging up. */
function mayBeWrongVersion(error: unknown): boolean {
  return error instanceof HangUpError || WRONG_VERSION.includes((error as { code?: number }).code ?? 0);
}

async function connectAs(
  server: Server,
  context: { clock: Clock; signal: AbortSignal },
  session?: MqttSession,
): Promise<Broker> {
  const connect = (version: 4 | 5): Promise<Broker> =>
    withDeadline(context, CONNECT_TIMEOUT, async (attempt) => {
      const { MqttClient } = await import('mqtt');
      const plain = await connectTcp(server, attempt);
      const socket =
        server.scheme === 'mqtts' ? await startTls(plain, { ...server.tls, host: server.host }, attempt) : plain;
      const client = new MqttClient(() => socket.setNoDelay(), settingsFor(server, version, session));
      return unlessAborted(attempt, awaitConnack(client, socket, context.signal, session)).catch((error: unknown) => {
        socket.destroy();
        throw error;
      });
    });
  return connect(5)
    .catch((error: unknown) => (mayBeWrongVersion(error) ? connect(4) : Promise.reject(error)))
    .catch((error: { code?: unknown }) => {
      const message = `cannot connect to ${server.name}: ${messageOf(explainTlsError(error))}`;
      const retryAfter = isRefusedLogin(error) ? WAIT_AFTER_REFUSED_LOGIN : undefined;
      throw Object.assign(new Error(message), { code: error.code, retryAfter });
    });
}

function settingsFor({ username, password }: Server, protocolVersion: 4 | 5, session?: MqttSession): IClientOptions {
  // The library must not reconnect by itself: the runtime reconnects, and shows the error in the meantime.
  return {
    username,
    password,
    protocolVersion,
    reconnectPeriod: 0,
    resubscribe: false,
    writeCache: false,
    ...(session && sessionSettings(session)),
  };
}

function sessionSettings(session: MqttSession): IClientOptions {
  const { clientId } = session;
  return 'will' in session
    ? { clientId, will: { ...session.will, qos: 1, retain: true } }
    : { clientId, clean: false, properties: LASTING_SESSION };
}

async function awaitConnack(
  client: MqttClient,
  socket: Socket,
  signal: AbortSignal,
  session?: MqttSession,
): Promise<Broker> {
  const ending = new AbortController();
  const closed = ending.signal;
  const end = (cause: unknown): void => {
    ending.abort(cause);
    signal.removeEventListener('abort', close);
    client.end(true);
  };
  const close = (): void => end(new Error('the connection was stopped'));
  signal.addEventListener('abort', close);
  const fail = (error: Error & { code?: unknown }): void =>
    end(
      error.code === 'ECONNRESET' || error.code === 'EPIPE'
        ? new HangUpError(`the broker closed the connection: ${error.message}`)
        : error,
    );
  socket.prependListener('error', fail);
  client
    .on('error', fail)
    .on('disconnect', ({ reasonCode: code }) =>
      end(Object.assign(new Error(`the broker ended the connection with reason ${code}`), { code })),
    )
    .on('close', () => end(new HangUpError('the broker closed the connection')));

  // Messages queued for the session arrive right after the CONNACK, so the handler is installed before waiting for it.
  const connack = new Promise<IConnackPacket>((resolve) => client.once('connect', resolve));
  client.handleMessage = (packet, done): void => {
    const subscriptions = [packet.properties?.subscriptionIdentifier ?? []].flat();
    const message = { ...packet, payload: Buffer.from(packet.payload), subscriptions };
    connack
      .then(({ sessionPresent }) =>
        session && 'onMessage' in session ? session.onMessage(message, sessionPresent) : undefined,
      )
      .then(() => done(), end);
  };
  const { sessionPresent, properties } = await unlessAborted(closed, connack);
  const answer = async (request: Promise<unknown>): Promise<void> => void (await unlessAborted(closed, request));
  return {
    isResumed: sessionPresent,
    closed,
    close,
    subscribe(filter, subscriptionIdentifier) {
      const isIdentified = subscriptionIdentifier && properties?.subscriptionIdentifiersAvailable !== false;
      return answer(
        client.subscribeAsync(filter, { qos: 1, ...(isIdentified && { properties: { subscriptionIdentifier } }) }),
      );
    },
    unsubscribe: (filter) => answer(client.unsubscribeAsync(filter)),
    async publish(topic, payload, retain) {
      checkAgainstLimits(properties, Buffer.byteLength(topic + payload), retain);
      await answer(client.publishAsync(topic, payload, { qos: 1, retain })).catch((error: { code?: number }) => {
        if (error.code !== MALFORMED_PACKET) throw error;
        throw refusal(
          PACKET_TOO_LARGE,
          `refuses a message of ${Buffer.byteLength(payload)} bytes, probably as too large`,
        );
      });
    },
  };
}

/**
 * Throws if the limits in the broker's CONNACK forbid a message. MQTT.js would throw too, but without a reason code.
 */
function checkAgainstLimits(limits: IConnackPacket['properties'], bytes: number, retain: boolean): void {
  const { maximumQoS, retainAvailable, maximumPacketSize = Infinity } = limits ?? {};
  if (maximumQoS === 0) throw refusal(QOS_NOT_SUPPORTED, 'takes only QoS 0, and so cannot confirm a message');
  if (retain && retainAvailable === false) throw refusal(RETAIN_NOT_SUPPORTED, 'does not retain messages');
  // The rest of the packet takes up to 10 bytes.
  if (bytes + 10 > maximumPacketSize) throw refusal(PACKET_TOO_LARGE, `takes no more than ${maximumPacketSize} bytes`);
}

function refusal(code: number, what: string): Error {
  return Object.assign(new Error(`the broker ${what}`), { code });
}
