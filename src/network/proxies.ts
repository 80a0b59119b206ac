import { BlockList, isIP } from 'node:net';
import { isSecure, type ServerAddress, serverAddressOf } from './server-address.ts';

const SCHEMES = ['http:', 'https:', 'socks:', 'socks5:', 'socks5h:'];

/** Gives the proxy for an address, or undefined if it is reached directly. */
export type ProxyRules = (url: URL) => URL | undefined;

/**
 * Reads `http_proxy`, `https_proxy`, `all_proxy` and `no_proxy`. As with curl, a variable's name may be in lower or
 * upper case, and a proxy's address may omit the scheme.
 */
export function proxyRulesIn(env: NodeJS.ProcessEnv): ProxyRules {
  const read = (name: string): string => (env[name] || env[name.toUpperCase()] || '').trim();
  const plain = ['http_proxy', 'all_proxy'].find(read);
  const secure = ['https_proxy', 'all_proxy', 'http_proxy'].find(read);
  const exemptions = (read('no_proxy').match(/[^\s,]+/g) ?? []).map(parseExemption);
  return (url) => {
    const name = isSecure(url) ? secure : plain;
    if (!name || exemptions.some((covers) => covers(serverAddressOf(url)))) return undefined;
    return parseProxy(name, read(name));
  };
}

/** The value may hold a password, so errors name only the variable. */
function parseProxy(name: string, value: string): URL {
  const proxy = URL.parse(value.includes('://') ? value : `http://${value}`);
  if (proxy?.hostname && SCHEMES.includes(proxy.protocol)) return proxy;
  throw new Error(`the variable ${name} is not the address of a proxy: use http://, https://, socks5:// or socks5h://`);
}

/** An item of `no_proxy`: `*`, a domain, an IP address or a range of them, with or without a port. */
function parseExemption(item: string): (target: ServerAddress) => boolean {
  if (item === '*') return () => true;
  const [, hosts = item, onlyPort] = /^([^:]+|\[.+\]):(\d+)$/.exec(item) ?? [];
  const covers = parseRange(hosts.replace(/[[\]]/g, '')) ?? parseDomain(hosts);
  return ({ host, port }) => (onlyPort === undefined || Number(onlyPort) === port) && covers(host);
}

function parseRange(text: string): ((host: string) => boolean) | undefined {
  const [, address = '', prefix] = /^([^/]+)(?:\/(\d+))?$/.exec(text) ?? [];
  const length = isIP(address) === 4 ? 32 : 128;
  if (!isIP(address) || Number(prefix) > length) return undefined;
  const range = new BlockList();
  range.addSubnet(address, Number(prefix ?? length), familyOf(address));
  return (host) => isIP(host) !== 0 && range.check(host, familyOf(host));
}

function parseDomain(text: string): (host: string) => boolean {
  const domain = text.toLowerCase().replace(/^\*?\.|\.$/g, '');
  return (host) => `.${host.replace(/\.$/, '')}`.endsWith(`.${domain}`);
}

function familyOf(address: string): 'ipv4' | 'ipv6' {
  return isIP(address) === 4 ? 'ipv4' : 'ipv6';
}
