/** An address that can be fetched. With a `base`, it is the target of a redirect from there. */
export function toUrl(address: string, base?: URL): URL {
  const url = URL.parse(address, base?.href);
  if (url?.protocol === 'http:' || url?.protocol === 'https:') return url;
  throw new Error(
    `${base ? 'the redirect' : 'the address'} is ${url ? `to a ${url.protocol} URL, not http or https` : 'not a URL'}`,
  );
}
