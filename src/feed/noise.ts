/**
 * Matches one character of a parameter's value. The patterns below match "noise": the parts of a URL that change from
 * fetch to fetch without changing what the URL leads to.
 */

const VALUE = String.raw`[^\s&;#"'<>]`;
/** Parameters that are noise whatever their value: sessions and the parts of a signed address. */
const SESSION_OR_SIGNATURE = String.raw`\w{0,12}sess(?:ion)?[_-]?id|cfid|cftoken|sig|signature|hmac|nonce|expires|policy|key-pair-id|x-(?:amz|goog)-[\w-]{1,30}`;
/** Parameters that are noise only with a long value. `sid=123` is a story's id on some sites. */
const TOKEN = 's|sid|session|(?:access_|auth_)?token|auth';
/** Parameters that get a request past a cache, if their value is a number. */
const CACHE_BUSTER = '_|v|cb|ts|timestamp|cachebust(?:er)?|nocache|rand(?:om)?|rnd';

const PARAMETER = `(?:${SESSION_OR_SIGNATURE})=${VALUE}*|(?:${TOKEN})=${VALUE}{16,}|(?:${CACHE_BUSTER})=[\\d.]+(?!${VALUE})`;
/** ASP.NET puts its session in a segment of the path. */
const SEGMENT = String.raw`\/\(S\(\w+\)\)`;
const IN_ADDRESS = new RegExp(`[?&;](?:amp;)?(?:${PARAMETER})|${SEGMENT}`, 'gi');
/** In content, any parameter with a long random value is noise, because adverts and trackers use arbitrary names. */
const IN_CONTENT = new RegExp(
  `${IN_ADDRESS.source}|(?<=[?&;][\\w-]{1,20}=)(?:[\\da-f]{16,}|\\d{8,})(?!${VALUE})`,
  'gi',
);

/** Removes session ids, signatures and cache busters from a URL. The result is for comparing, and may not load. */
export function addressWithoutNoise(address: string): string {
  return address.includes('=') || address.includes('(') ? address.replace(IN_ADDRESS, '') : address;
}

export function contentWithoutNoise(html: string): string {
  return html.includes('?') || html.includes(';') ? html.replace(IN_CONTENT, '') : html;
}
