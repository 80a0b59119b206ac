import { BlockList, isIP } from 'node:net';

/** A host and port, or a Unix socket: what an option with `format: 'endpoint'` becomes. */
export interface Endpoint {
  /** As `listen` and `connect` of `node:net` take it. */
  address: { host: string; port: number } | { path: string };
  /** For messages. */
  name: string;
  /** Whether only this machine can reach it. */
  isLocal: boolean;
}

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet('127.0.0.0', 8);
LOOPBACK.addAddress('::1', 'ipv6');

/** Whether only this machine can reach a host. */
export function isLoopback(host: string): boolean {
  const family = isIP(host);
  return family === 0 ? host.toLowerCase() === 'localhost' : LOOPBACK.check(host, family === 4 ? 'ipv4' : 'ipv6');
}

/** Reads `HOST:PORT`, `[IPV6]:PORT`, a port on loopback, or a path, which `toPath` makes absolute. */
export function parseEndpoint(text: string, toPath: (text: string) => string): Endpoint {
  const [, ipv6, name, digits] = /^(?:(?:\[(.+)\]|([^:/]+)):)?(\d+)$/.exec(text) ?? [];
  const host = ipv6 ?? name ?? '127.0.0.1';
  const port = Number(digits);
  if (port <= 65535)
    return { address: { host, port }, name: `${ipv6 ? `[${host}]` : host}:${port}`, isLocal: isLoopback(host) };
  if (text.includes(':') || digits || isIP(text) || !/\/|\.sock(et)?$/.test(text)) {
    throw new Error(`"${text}" is neither HOST:PORT nor a path; write one such as 127.0.0.1:7000 or ./feed.sock`);
  }
  const path = toPath(text);
  return { address: { path }, name: path, isLocal: true };
}
