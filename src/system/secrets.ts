const HIDDEN = '[secret]';
/**
 * Shorter secrets are not redacted, as they would match ordinary words. No message quotes a secret on purpose;
 * redaction catches the accidents.
 */
const SHORTEST = 5;
/** A request that is still in flight may fail with the token before the current one. */
const ROTATED_KEPT = 3;
const SECRET_NAME =
  /token|secret|pass|pwd|key(?!word)|auth(?!or(?!iz))|(?<![a-z])sig|credential|webhook|cookie|session/i;
const URL_USERINFO = /(\b[a-z][a-z\d+.-]{0,20}:\/\/)[^\s/?#]*@/gi;
const URL_PARAMETER = /([?&][^\s=&#?]{1,64})=([^\s&#"']+)/g;

/** The secret values of a config, and the means to keep them out of logs, errors and the API. */
export class Secrets {
  #values: string[] = [];
  readonly #lasting = new Set<string>();
  readonly #rotating = new Map<string, string[]>();

  /** Adds every string in a value, and the parts of it that might be quoted alone. */
  add(value: unknown): void {
    if (typeof value === 'object' && value !== null) for (const item of Object.values(value)) this.add(item);
    if (typeof value !== 'string') return;
    for (const part of this.#include([value, value.split(' ').at(-1) ?? '', ...urlParts(value)]))
      this.#lasting.add(part);
  }

  /** Adds a secret that is replaced again and again, as an OAuth token is. Only the latest few of a `series` are kept. */
  addRotating(series: string, value: string): void {
    const known = this.#rotating.get(series) ?? [];
    if (known.includes(value)) return;
    const dropped = known.slice(ROTATED_KEPT - 1).flatMap((old) => [old, encodeURIComponent(old.toWellFormed())]);
    this.#values = this.#values.filter((one) => !dropped.includes(one) || this.#lasting.has(one));
    this.#rotating.set(series, [value, ...known.slice(0, ROTATED_KEPT - 1)]);
    this.#include([value]);
  }

  /** Hides the known values, and the parts of any address that look like credentials. */
  readonly redact = (text: string): string =>
    this.#values
      .reduce((clean, value) => clean.replaceAll(value, HIDDEN), text)
      .replace(URL_USERINFO, '$1')
      .replace(URL_PARAMETER, (whole, name: string) => (looksSecret(name) ? `${name}=${HIDDEN}` : whole));

  /** Returns the spellings that it now hides. */
  #include(plain: string[]): string[] {
    const parts = plain
      .filter((part) => part.length >= SHORTEST)
      .flatMap((part) => [part, encodeURIComponent(part.toWellFormed())]);
    this.#values = [...new Set([...this.#values, ...parts])].sort((a, b) => b.length - a.length);
    return parts;
  }
}

/** Whether a variable or parameter of this name is likely to hold a secret. */
export function looksSecret(name: string): boolean {
  return SECRET_NAME.test(name);
}

/** An address with `[secret]` for each part of its path that looks like a token, which nobody may have marked as one. */
export function withoutTokens(address: string): string {
  const [, origin, path = '', rest] = /^(https?:\/\/[^/?#]*)([^?#]*)(.*)$/s.exec(address) ?? [];
  if (origin === undefined) return address;
  const parts = path.split('/');
  const shown = parts.map((part, index) => (isToken(part, parts[index - 1] ?? '') ? HIDDEN : part));
  return origin + shown.join('/') + rest;
}

/**
 * What the relative links of a document are resolved against: its address without login, query or tokens, which the
 * links would inherit. A secret is replaced and not cut, so that `../` still leads where it should.
 */
export function baseOf(address: string): string | undefined {
  const url = URL.parse(withoutTokens(address));
  if (!url || !/^https?:$/.test(url.protocol)) return undefined;
  return url.origin + url.pathname.replace(/[^/]*\[secret\][^/]*/g, '-');
}

/**
 * Guesses whether a path segment is a token: it switches often between letters and digits, or follows a name such as
 * `secret`.
 */
function isToken(part: string, before: string): boolean {
  const stem = part.replace(/\.[a-z]{2,5}$/i, '');
  if (/^(?:private|secret|token|key|auth)s?$/i.test(before)) return stem.length >= 8 && /\d|[a-z][A-Z]/.test(stem);
  if (/^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i.test(stem)) return true;
  const changes = stem.match(/[a-z](?=[\dA-Z])|[A-Z](?=\d)|\d(?=[a-zA-Z])/g)?.length ?? 0;
  return stem.length >= 16 && !stem.includes('%') && changes >= Math.max(5, stem.length / 6);
}

/** A receiver may echo the path of a secret address, or just the token in it. */
function urlParts(text: string): string[] {
  const url = URL.parse(text);
  if (!url?.host) return [];
  const tokens = [...url.pathname.split('/'), ...url.searchParams.values()].filter((part) => part.length >= 12);
  return [url.href, url.password, ...tokens, ...(url.pathname.length >= 12 ? [url.pathname] : [])];
}
