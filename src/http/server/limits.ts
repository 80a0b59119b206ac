import { Transform } from 'node:stream';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { BusyError } from '../../status/errors.ts';
import type { Clock } from '../../system/clock.ts';
import { HttpRefusal } from './refusal.ts';

/** What the shared server allows. docs/limits.md lists these with all the others. */
export const LIMITS = {
  bodySize: 20_000_000,
  /** The total size of the request bodies that are being received or stored, in bytes. */
  bodiesInHand: 60_000_000,
  messageSize: 1_000_000,
  watchers: 10_000,
  /**
   * The time allowed for receiving a body. It is extended by as much again for each `bodyPace` bytes that arrive in
   * time.
   */
  bodyTime: 30_000,
  bodyPace: 1_000_000,
};

/** About what a request costs beside its body. */
const OVERHEAD = 10_000;

/** Refuses requests when the server is overloaded. One instance outlives every reload. */
export class Load {
  #watchers = 0;
  #bytes = 0;

  constructor(private readonly clock: Clock) {}

  limit(app: FastifyInstance): void {
    app.addHook('preParsing', (request, reply, payload, done) => {
      if (request.routeOptions.config.watcher) this.#watch(request, reply);
      const length = Number(request.headers['content-length']);
      if (!length && !request.headers['transfer-encoding']) return done();
      if (length > LIMITS.bodySize) throw tooLarge();
      const reserve = this.#receive(request, reply);
      const refusal = reserve(OVERHEAD + (length || 0));
      if (length || refusal) return done(refusal);
      const meter = new Transform({ transform: (chunk: Buffer, _, next) => next(reserve(chunk.length), chunk) });
      done(null, payload.pipe(meter));
    });
  }

  #watch(request: FastifyRequest, reply: FastifyReply): void {
    if (this.#watchers >= LIMITS.watchers) {
      throw new BusyError(`open long polls and streams are at their limit of ${LIMITS.watchers}`);
    }
    if (request.socket.destroyed) return;
    this.#watchers += 1;
    whenOver(reply, () => {
      this.#watchers -= 1;
    });
  }

  /**
   * Returns a function that reserves memory for a request until it is answered, or returns an error if there is no
   * room.
   */
  #receive(request: FastifyRequest, reply: FastifyReply): (size: number) => BusyError | null {
    const stopTiming = this.#timeBody(request, reply);
    let taken = 0;
    whenOver(reply, () => {
      stopTiming();
      this.#bytes -= taken;
    });
    return (size) => {
      if (request.socket.destroyed || reply.raw.destroyed || this.#bytes + size > LIMITS.bodiesInHand) {
        return new BusyError(`the requests in hand are at their limit of ${LIMITS.bodiesInHand / 1e6}MB`);
      }
      this.#bytes += size;
      taken += size;
      return null;
    };
  }

  #timeBody({ raw, socket }: FastifyRequest, reply: FastifyReply): () => void {
    let read = socket.bytesRead;
    const check = (): void => {
      if (raw.complete || reply.sent) return;
      if (socket.bytesRead - read < LIMITS.bodyPace) return void reply.send(tooSlow());
      read = socket.bytesRead;
      cancel = this.clock.after(LIMITS.bodyTime, check);
    };
    let cancel = this.clock.after(LIMITS.bodyTime, check);
    return () => cancel();
  }
}

/**
 * Calls `action` when the response or its connection closes. The response alone is not enough: it never closes for a
 * WebSocket, or for a pipelined request whose connection is cut.
 */
export function whenOver({ raw, request }: FastifyReply, action: () => void): void {
  if (raw.socket && !request.ws) return void raw.once('close', action);
  const finish = (): void => {
    request.socket.off('close', finish);
    raw.off('close', finish);
    action();
  };
  request.socket.setMaxListeners(0).on('close', finish);
  raw.on('close', finish);
}

export function tooLarge(): HttpRefusal {
  return new HttpRefusal(413, `the body is larger than the limit of ${LIMITS.bodySize / 1e6}MB`);
}

function tooSlow(): HttpRefusal {
  const limit = `${LIMITS.bodyPace / 1e6}MB in ${LIMITS.bodyTime / 1000}s`;
  return new HttpRefusal(400, `the body came slower than the limit of ${limit}`, { connection: 'close' });
}
