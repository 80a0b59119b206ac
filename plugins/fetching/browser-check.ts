import { HttpError, type HttpResponse, htmlToText } from 'busybird';

const ADVICE = 'the site answers with a browser check; "fetch_with" can have a browser fetch it';
/** The headers by which Cloudflare, Vercel, AWS and SiteGround mark a challenge. */
const HEADERS = ['cf-mitigated', 'x-vercel-mitigated', 'x-amzn-waf-action', 'sg-captcha'];
const SCRIPTS =
  /_cf_chl_opt|cf-browser-verification|anubis_challenge|\/\.within\.website\/|captcha-delivery\.com|_Incapsula_Resource|\/sgcaptcha\/|px-captcha|ddos-guard\/js-challenge|sucuri_cloudproxy_js|awsWafCookie/i;
const TITLES =
  /<title[^>]*>\s*(?:just a moment|one moment, please|attention required|ddos-guard|client challenge|vercel security checkpoint)/i;
const PHRASES =
  /checking (?:if the site|your browser)|verif(?:y|ying) (?:that )?you(?: are|.re) (?:a )?human|you(?: are|.re) not a (?:ro)?bot|enable (?:javascript|js) and (?:cookies|disable)/i;
const PAGE_START = /^\s*(?:<!--[^>]*>\s*)*<(?:!doctype html|html|head|body|meta|script|title)\b/i;
/** A browser check has little text. A page with more characters than this is probably an article about such checks. */
const MOST_TEXT = 2000;
const MOST_BYTES = 500_000;

/** Whether the response is a bot challenge: a page that lets only browsers through. */
export function isBrowserCheck(response: HttpResponse): boolean {
  const { headers, body } = response;
  if (HEADERS.some((name) => /challenge|captcha/i.test(headers[name] ?? ''))) return true;
  if (body.length > MOST_BYTES || !PAGE_START.test(body.toString('utf8', 0, 1024))) return false;
  const html = response.text();
  const text = htmlToText(html);
  return text.length <= MOST_TEXT && (SCRIPTS.test(html) || TITLES.test(html) || PHRASES.test(text));
}

/** Throws if a response with a successful status code is really a browser check. */
export function refuseBrowserCheck(response: HttpResponse): void {
  if (isBrowserCheck(response)) throw new Error(ADVICE);
}

/** Rethrows a request's error, with advice added to its message if the response was a browser check. */
export function explainRefusal(error: unknown): never {
  if (error instanceof HttpError && isBrowserCheck(error.response)) error.message += `: ${ADVICE}`;
  throw error;
}
