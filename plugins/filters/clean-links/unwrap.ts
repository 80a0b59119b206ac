/** A redirect link may wrap another redirect link, as when a mail passes through a link scanner. */
const MAX_LAYERS = 5;
const WEB_ADDRESS = /^https?:\/\//i;
/**
 * Matches a path whose last segment suggests a redirect. Pages that share, archive or search for a URL have other
 * paths.
 */
const REDIRECTING_PATH =
  /\/(?:url|l|r|go|goto|out|outbound|outgoing|away|exit|leave|leaving|jump|link|linkfilter|click|track|redir|redirect|redirector|deref|external)(?:\.(?:php|aspx?|html?|cgi))?\/?$/i;
/** Hosts that do nothing but redirect, whatever the path. */
const REDIRECTING_HOST =
  /^(?:l|lm|link|links|out|go|away|click|redirect)\.|\.safelinks\.protection\.(?:outlook\.com|office365\.us)$|^(?:exit\.sc|t\.umblr\.com)$/;
/**
 * A login or share page also carries a target URL, but the user is meant to visit that page, so it is not unwrapped.
 */
const LOGIN_PATH = /log-?in|sign-?in|auth|share|submit/i;
const TARGET_PARAMETERS = ['url', 'u', 'q', 'to', 'target', 'dest', 'destination', 'link', 'uddg', 'murl', 'z'];

/**
 * Services that encode the target URL in their own way: a pattern for the host, and a function that decodes the target.
 */
const SERVICES: [RegExp, (url: URL) => string | undefined][] = [
  [/^(?:href\.li|anonym\.to)$/, ({ search, hash }) => search.slice(1) + hash],
  [
    /^(?:www\.)?bing\.com$/,
    ({ pathname, searchParams }) =>
      pathname === '/ck/a' ? Buffer.from(searchParams.get('u')?.slice(2) ?? '', 'base64url').toString() : undefined,
  ],
  [/\.awstrack\.me$/, ({ pathname }) => decoded(/^\/L0\/([^/]+)/.exec(pathname)?.[1])],
  [/^disq\.us$/, ({ searchParams }) => searchParams.get('url')?.replace(/:[\w-]+$/, '')],
  [/^urldefense\.(?:proofpoint\.)?com$/, proofpointTarget],
];

/** Returns the target URL of a redirect link, or the link itself if it carries no target. Nothing is fetched. */
export function unwrap(link: string): string {
  let current = link;
  for (let layer = 0; layer < MAX_LAYERS; layer++) {
    const url = WEB_ADDRESS.test(current) ? URL.parse(current) : null;
    const target = url && targetOf(url);
    if (!target || !WEB_ADDRESS.test(target) || !URL.canParse(target)) break;
    current = /[\s<>"]/.test(target) ? new URL(target).href : target;
  }
  return current;
}

function targetOf(url: URL): string | undefined {
  const { hostname, pathname, searchParams } = url;
  const service = SERVICES.find(([host]) => host.test(hostname));
  if (service) return service[1](url);
  if (LOGIN_PATH.test(pathname) || !(REDIRECTING_PATH.test(pathname) || REDIRECTING_HOST.test(hostname)))
    return undefined;
  return TARGET_PARAMETERS.map((name) => searchParams.get(name) ?? '').find((value) => WEB_ADDRESS.test(value));
}

/**
 * Version 2 of Proofpoint's links writes `-` for `%` and `_` for `/`. Version 3 writes `*` for characters that it
 * stores elsewhere in the link, and a link with a `*` is left wrapped.
 */
function proofpointTarget({ href, pathname, searchParams }: URL): string | undefined {
  if (pathname === '/v2/url') return decoded(searchParams.get('u')?.replaceAll('-', '%').replaceAll('_', '/'));
  return /\/v3\/__([^*]+?)__;/.exec(href)?.[1];
}

function decoded(text = ''): string | undefined {
  try {
    return decodeURIComponent(text);
  } catch {
    return undefined;
  }
}
