const HIDDEN = '[secret]';
/** Shorter values would match ordinary words. No message quotes a secret on purpose; this catches the accidents. */
const SHORTEST = 5;
const SECRET_NAME =
  /token|secret|pass|pwd|key(?!word)|auth(?!or(?!iz))|(?<![a-z])sig|credential|webhook|cookie|session/i;
const URL_USERINFO = /(\b[a-z][a-z\d+.-]{0,20}:\/\/)[^\s/?#]*@/gi;
const URL_PARAMETER = /([?&][^\s=&#?]{1,64})=([^\s&#"']+)/g;

/** The secret values of a config, and the means to keep them out of logs, errors and the API. */
export class Secrets {
  #values: string[] = [];

  /** Adds every string in a value, and the parts of it that might be quoted alone. */
  add(value: unknown): void {
    if (typeof value === 'object' && value !== null) for (const item of Object.values(value)) this.add(item);
    if (typeof value !== 'string') return;
    const plain = [value, value.split(' ').at(-1) ?? '', ...urlParts(value)];
    const parts = plain
      .filter((part) => part.length >= SHORTEST)
      .flatMap((part) => [part, encodeURIComponent(part.toWellFormed())]);
    const all = new Set([...this.#values, ...parts]);
    this.#values = [...all].sort((a, b) => b.length - a.length);
  }

  /** Hides the known values, and the parts of any address that look like credentials. */
  readonly redact = (text: string): string =>
    this.#values
      .reduce((clean, value) => clean.replaceAll(value, HIDDEN), text)
      .replace(URL_USERINFO, '$1')
      .replace(URL_PARAMETER, (whole, name: string) => (looksSecret(name) ? `${name}=${HIDDEN}` : whole));
}

/** Whether a variable or parameter of this name is likely to hold a secret. */
export function looksSecret(name: string): boolean {
  return SECRET_NAME.test(name);
}

/** A receiver may echo the path of a secret address, or just the token in it. */
function urlParts(text: string): string[] {
  const url = URL.parse(text);
  if (!url?.host) return [];
  const tokens = [...url.pathname.split('/'), ...url.searchParams.values()].filter((part) => part.length >= 12);
  return [url.href, url.password, ...tokens, ...(url.pathname.length >= 12 ? [url.pathname] : [])];
}
