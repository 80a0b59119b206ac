import { type LookupAddress, lookup } from 'node:dns';
import { lookup as resolve } from 'node:dns/promises';
import { isIP, type LookupFunction } from 'node:net';
import type * as Ipaddr from 'ipaddr.js';
import { lazyModule } from '../../system/lazy.ts';

const library = lazyModule<typeof Ipaddr>('ipaddr.js');

/** Whether an IP address is on the public internet. */
export function isPublicAddress(address: string): boolean {
  const ip = library().process(address);
  if (ip.kind() === 'ipv4') return ip.range() === 'unicast';
  const bytes = ip.toByteArray();
  // On a network with only IPv6, every IPv4 site has such an address.
  if (ip.match(library().parse('64:ff9b::'), 96)) return isPublicAddress(bytes.slice(12).join('.'));
  return ip.range() === 'unicast' && ip.match(library().parse('2000::'), 3);
}

/** Whether a host is known to have a private address. A name that only a proxy can resolve is not. */
export async function isPrivateHost({ hostname }: URL): Promise<boolean> {
  const host = hostname.replace(/^\[|\]$/g, '');
  if (isIP(host)) return !isPublicAddress(host);
  if (/(^|\.)localhost\.?$/.test(host)) return true;
  const found = await resolve(host, { all: true }).catch((): LookupAddress[] => []);
  return found.some(({ address }) => !isPublicAddress(address));
}

/** Checks the very addresses that are connected to, as a name may resolve differently the second time. */
export const publicLookup: LookupFunction = (hostname, options, callback) => {
  lookup(hostname, options, (error, found, family) => {
    const addresses = error ? [] : [found].flat().map((one) => (typeof one === 'string' ? one : one.address));
    callback(addresses.every(isPublicAddress) ? error : refusal(hostname), found, family);
  });
};

export function refusal(host: string): Error {
  return new Error(`${host} is a private address, which is not fetched without allow_private`);
}
