export interface ServerAddress {
  /** A name, or an IP address without brackets. */
  host: string;
  port: number;
}

/** Whether an address is reached over TLS. */
export function isSecure({ protocol }: URL): boolean {
  return protocol === 'https:' || protocol === 'wss:';
}

/** Returns the host and port of an HTTP, WebSocket or proxy URL. */
export function serverAddressOf(url: URL): ServerAddress {
  const usual = url.protocol.startsWith('socks') ? 1080 : isSecure(url) ? 443 : 80;
  return { host: url.hostname.replace(/^\[|\]$/g, ''), port: Number(url.port || usual) };
}
