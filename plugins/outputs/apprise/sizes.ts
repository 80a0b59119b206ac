import { truncate } from 'busybird';

const LONGEST_TITLE = 250;
/** What Apprise assumes of a service that states no limit. */
const USUAL_LIMIT = 32_768;
/**
 * The longest body that Apprise 1.2 sends in one request, with the URL schemes of the services that have that limit.
 */
const LIMITS: [number, string][] = [
  [80, 'dapnet'],
  [160, 'bulksms clicksend d7sms kavenegar msg91 msgbird nexmo pushed sinch sns twilio vonage'],
  [240, 'kumulos'],
  [255, 'strmlabs'],
  [280, 'tweet twitter'],
  [500, 'mastodon mastodons toot toots'],
  [512, 'notifico pover'],
  [1000, 'enigma2 enigma2s join matrix matrixs msteams push rocket rockets ryver twist wxteams'],
  [1024, 'fcm'],
  [1200, 'smseagle smseagles'],
  [2000, 'discord guilded'],
  [4000, 'gchat mmost mmosts ncloud nclouds nctalk nctalks'],
  [4096, 'tgram'],
  [5000, 'line spontit'],
  [6000, 'reddit'],
  [10_000, 'boxcar prowl spush zulip'],
  [15_000, 'opsgenie'],
  [Infinity, 'mqtt mqtts'],
];
/** Apprise also accepts the plain https URLs of some webhooks. None of those services has a lower limit than this. */
const WEBHOOK_LIMIT = 1000;
/** For these URLs, Apprise escapes the text as HTML, spaces included, before it measures the length. */
const TAKES_HTML = /^(?:mailgun|mailtos?|o365|sendgrid|ses|smtp2go|sparkpost|tgram):|[?&]format=html/i;
const ESCAPED = /[\s&<>"']/g;
const LONGEST_ESCAPE = '&nbsp;'.length;
/**
 * For a service without titles, Apprise puts the title at the start of the body, with at most this many characters of
 * markup.
 */
const TITLE_MARKUP = 16;
/** The places at which to split a text, in order of preference. */
const BREAKS = ['\n\n', '\n', ' '];

/** The size limit of one request to a service. */
export interface Size {
  /** The title, shortened so that most of the room is left for the body. */
  title: string;
  fits(body: string): boolean;
  /** Cuts a text into bodies that fit, between paragraphs, lines or words where it can. */
  split(text: string): string[];
}

export function sizeAt(url: string, wholeTitle: string): Size {
  const measure = TAKES_HTML.test(url) ? escapedLength : (text: string): number => text.length;
  const limit = limitAt(url);
  const title = truncate(truncate(wholeTitle, LONGEST_TITLE), limit / 3, measure);
  const room = limit < USUAL_LIMIT ? limit - measure(title) - TITLE_MARKUP : limit;
  return { title, fits: (body) => measure(body) <= room, split: (text) => split(text, room, measure) };
}

function limitAt(url: string): number {
  // The user has asked for one request, however long the message is.
  if (/[?&]overflow=(?!split\b)/i.test(url)) return Infinity;
  const [scheme = ''] = url.toLowerCase().split(':', 1);
  if (scheme === 'https') return WEBHOOK_LIMIT;
  return LIMITS.find(([, schemes]) => schemes.split(' ').includes(scheme))?.[0] ?? USUAL_LIMIT;
}

function escapedLength(text: string): number {
  return text.length + (text.match(ESCAPED)?.length ?? 0) * (LONGEST_ESCAPE - 1);
}

function split(text: string, room: number, measure: (text: string) => number): string[] {
  const bodies: string[] = [];
  let rest = text.trim();
  while (measure(rest.slice(0, room + 1)) > room) {
    let [head, used] = ['', 0];
    for (const character of rest) {
      used += measure(character);
      if (used > room) break;
      head += character;
    }
    // A break in the first quarter is not used, as it would waste a notification on a short body.
    const end = BREAKS.map((mark) => head.lastIndexOf(mark)).find((at) => at > head.length / 4) ?? head.length;
    bodies.push(rest.slice(0, end).trimEnd());
    rest = rest.slice(end).trimStart();
  }
  return [...bodies, rest];
}
