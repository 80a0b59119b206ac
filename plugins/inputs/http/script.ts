import { checkHtmlLimits, messageOf, parseBoundedJson, Thread } from 'busybird';
import { parseHTML } from 'linkedom';

const PAGE_LIMITS = { depth: 500, tags: 200_000 };
/**
 * A page of up to this many characters is parsed on the main thread, which is quicker than starting a worker thread.
 */
const SMALL = 100_000;
/** What pages put around their JSON: a comment or CDATA mark, and an assignment such as `window.DATA =`. */
const OPENING =
  /^(?:<!--|(?:\/\/|\/\*)?\s*<!\[CDATA\[(?:\s*\*\/)?)?\s*(?:(?:(?:var|let|const)\s+)?[\w$][\w$.[\]'"]*\s*=\s*)?/;
const CLOSING = /;?\s*(?:(?:\/\/\s*)?-->|(?:\/\/|\/\*)?\s*\]\]>(?:\s*\*\/)?)?$/;
const LONGEST_CLOSING = 40;

const thread = new Thread(import.meta.url, textsOfScript);

export function checkScript(selector: string): void {
  try {
    parseHTML('<html><body></body></html>').document.querySelector(selector);
  } catch (error) {
    throw new Error(`"script" is not a CSS selector: ${messageOf(error)}`);
  }
}

/** The JSON in the first element of a page that the selector matches. */
export async function jsonInPage(html: string, selector: string, signal: AbortSignal): Promise<unknown> {
  const [text] = html.length <= SMALL ? textsOfScript(html, selector) : await thread.run([html, selector], signal);
  if (text === undefined) throw new Error(`"script" matches nothing on the page: ${selector}`);
  const opened = text.trim().replace(OPENING, '');
  try {
    return parseBoundedJson(opened.slice(0, -LONGEST_CLOSING) + opened.slice(-LONGEST_CLOSING).replace(CLOSING, ''));
  } catch (error) {
    throw new Error(`the element that "script" matches holds no JSON: ${messageOf(error)}`);
  }
}

export function* textsOfScript(html: string, selector: string): Generator<string> {
  checkHtmlLimits(html, PAGE_LIMITS);
  const element = parseHTML(html).document.querySelector(selector);
  if (element) yield element.textContent ?? '';
}
