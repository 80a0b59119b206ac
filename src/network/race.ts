import { ADDRCONFIG, type LookupAddress, lookup as systemLookup } from 'node:dns';
import { connect, isIP, type LookupFunction, type Socket } from 'node:net';
import { unlessAborted } from '../system/signals.ts';
import type { ServerAddress } from './server-address.ts';

/** How long one address is tried before the next attempt starts, in milliseconds (RFC 8305, section 5). */
const HEAD_START = 250;

/**
 * Opens a TCP connection to whichever address of a host answers first. `signal` aborts the attempt, but does not close
 * the connection once it is open.
 */
export async function connectTcp(
  { host, port }: ServerAddress,
  signal: AbortSignal,
  lookup: LookupFunction = systemLookup,
): Promise<Socket> {
  const addresses = isIP(host) ? [host] : await unlessAborted(signal, addressesOf(host, lookup));
  const attempts = addresses.map((address) => () => connect({ host: address, port, noDelay: true }));
  return firstToConnect(attempts, signal);
}

/**
 * Races connection attempts. Each starts when the previous attempt has failed or has had its head start, and earlier
 * attempts keep running. Node's `autoSelectFamily` cancels the earlier attempt instead, so on a slow link only the last
 * address gets enough time.
 */
export function firstToConnect(attempts: (() => Socket)[], signal: AbortSignal): Promise<Socket> {
  signal.throwIfAborted();
  const started: Socket[] = [];
  const errors: Error[] = [];
  let timer: NodeJS.Timeout | undefined;
  return new Promise((resolve, reject) => {
    const finish = (winner?: Socket, error?: unknown): void => {
      clearTimeout(timer);
      signal.removeEventListener('abort', abort);
      for (const socket of started) if (socket !== winner) socket.destroy();
      // The no-op listener prevents an uncaught error on the socket before the caller adds its own listener.
      if (winner) resolve(winner.off('error', fail).on('error', () => undefined));
      else reject(error);
    };
    const abort = (): void => finish(undefined, signal.reason);
    const fail = (error: Error): void => {
      errors.push(error);
      if (errors.length < attempts.length) startNext();
      else finish(undefined, errors.length === 1 ? error : new AggregateError(errors));
    };
    const startNext = (): void => {
      clearTimeout(timer);
      const socket = attempts[started.length]?.();
      if (!socket) return;
      started.push(socket.once('connect', () => finish(socket)).on('error', fail));
      if (started.length < attempts.length) timer = setTimeout(startNext, HEAD_START);
    };
    signal.addEventListener('abort', abort);
    startNext();
  });
}

async function addressesOf(host: string, lookup: LookupFunction): Promise<string[]> {
  const found = await new Promise<LookupAddress[]>((resolve, reject) => {
    lookup(host, { all: true, hints: ADDRCONFIG }, (error, all) =>
      error ? reject(error) : resolve(all as LookupAddress[]),
    );
  });
  if (found.length === 0) throw new Error(`${host} has no address`);
  return alternateFamilies(found).map(({ address }) => address);
}

/** Interleaves IPv4 and IPv6 addresses, so that a broken family costs one head start however many addresses it has. */
function alternateFamilies(addresses: LookupAddress[]): LookupAddress[] {
  const preferred = addresses.filter(({ family }) => family === addresses[0]?.family);
  const others = addresses.filter((address) => !preferred.includes(address));
  return addresses.flatMap((_, index) => [preferred[index] ?? [], others[index] ?? []].flat());
}
