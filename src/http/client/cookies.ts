import type * as ToughCookie from 'tough-cookie';
import { lazyModule } from '../../system/lazy.ts';
import type { HttpResponse } from './response.ts';

const library = lazyModule<typeof ToughCookie>('tough-cookie');

/** The cookies that the redirects of one fetch have set. */
export class Cookies {
  /** Whether any of them has been sent back. */
  wereSent = false;
  #jar: ToughCookie.CookieJar | undefined;

  /** Keeps the cookies of this answer that a browser would accept. */
  keep({ url, cookies }: HttpResponse): void {
    for (const line of cookies) {
      const { Cookie, CookieJar, getPublicSuffix } = library();
      const cookie = Cookie.parse(line, { loose: true });
      if (!cookie) continue;
      const { hostname } = new URL(url);
      // RFC 6265, 5.3: a host such as `nas` or an IP address may name itself, and the cookie is then for it alone.
      if (cookie.domain === hostname && !getPublicSuffix(hostname, { ignoreError: true })) cookie.domain = null;
      this.#jar ??= new CookieJar(undefined, { allowSecureOnLocal: false });
      this.#jar.setCookieSync(cookie, url, { ignoreError: true });
    }
  }

  /**
   * Adds the cookies that apply to an address. A cookie that the server has set replaces the user's cookie of the same
   * name.
   */
  addTo(headers: Record<string, string>, url: URL): Record<string, string> {
    const kept = this.#jar?.getCookiesSync(url.href) ?? [];
    if (kept.length === 0) return headers;
    this.wereSent = true;
    const given = (headers.cookie ?? '')
      .split(';')
      .map((pair) => pair.trim())
      .filter((pair) => pair !== '' && !kept.some(({ key }) => pair.startsWith(`${key}=`)));
    return { ...headers, cookie: [...given, ...kept.map((cookie) => cookie.cookieString())].join('; ') };
  }
}
