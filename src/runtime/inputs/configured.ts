import { relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { InputConfig } from '../../config/load.ts';
import { idPrefixOf } from '../../feed/status.ts';
import type { Listener, Poller } from '../../plugin/contract.ts';
import { ID_PREFIX } from '../../status/names.ts';
import { digest } from '../../system/digest.ts';
import { withoutTokens } from '../../system/secrets.ts';
import { type ConfiguredFeed, hexDigest } from '../feeds/binding.ts';

export interface AddressDeps {
  folder: string;
  redact: (text: string) => string;
}

/** What the config says of a feed that is polled. `isOnly` tells whether its input has no other. */
export function polledFeed(
  deps: AddressDeps,
  { name, keys }: InputConfig,
  input: string,
  poller: Poller,
  isOnly: boolean,
): ConfiguredFeed {
  const { url, query, command, title = isOnly ? keys.title : undefined, folders = [] } = poller;
  const address = url === undefined ? command && JSON.stringify(command) : addressOf(poller);
  const place = url?.startsWith('file:') ? relative(deps.folder, fileURLToPath(url)) : url;
  const scope = query === undefined ? (place ?? address) : address;
  const shown = shownUrl(deps, url);
  return {
    input,
    inputName: name,
    address: address && digest(address),
    login: url === undefined ? undefined : loginOf(url),
    url: shown,
    title,
    fallbackTitle: isOnly ? name : (shown ?? name),
    folders: [...new Set(folders)],
    wantedId: (scope && ID_PREFIX.exec(idPrefixOf(scope))?.[1]) || hexDigest(input),
    space: (id) => `source input ${id} ${addressOf(poller)}`,
  };
}

/** A listener is one feed, wherever it listens. */
export function heardFeed(
  deps: AddressDeps,
  { name, keys }: InputConfig,
  input: string,
  { url }: Listener,
): ConfiguredFeed {
  return {
    input,
    inputName: name,
    url: shownUrl(deps, url),
    title: keys.title,
    fallbackTitle: name,
    folders: [],
    wantedId: hexDigest(input),
    space: (id) => `source input ${id}`,
  };
}

/** The address stays the same when the login changes or the feed moves to https. */
export function addressOf({ url = '', query }: Pick<Poller, 'url' | 'query'>): string {
  const address = url.replace(/^https?:\/\/([^/]*@)?/, '');
  return query === undefined ? address : `${address} ${digest(query)}`;
}

/** A digest of the user name, which may be empty. It tells apart the feeds of one input that have the same address. */
export function loginOf(url: string): string {
  return digest(URL.parse(url)?.username ?? '');
}

function shownUrl({ redact }: AddressDeps, url: string | undefined): string | null {
  return url === undefined ? null : withoutTokens(redact(url));
}
