import { type Context, messageOf, printable, runCommand, truncate } from 'busybird';

const HOW_TO_INSTALL = 'install it with "apt install apprise" or "pipx install apprise"';
const LONGEST_CAUSE = 300;
const LOG_LINE = /^\S+ \S+ - (?:WARNING|ERROR|CRITICAL) - (.*)$/gm;
const BAD_ADDRESS = /unparseable|unsupported url|could not load|at least one server|not supported|is disabled/i;
/**
 * Chat services to which Apprise passes mentions such as @everyone unescaped. `https` is included because Apprise also
 * accepts Discord's and Slack's own webhook URLs.
 */
const CHATS = /^(?:discord|guilded|https|matrixs?|mmosts?|rockets?|slack|zulip):/i;
const MENTION = /@(?=everyone|here|room|channel|all\b|\*\*)|<(?=[@!])/g;

type CommandContext = Pick<Context, 'folder' | 'signal' | 'clock'>;

export interface AppriseFailure {
  /** `passing` is a temporary fault. A `refusal` may apply to this one message, or to every message. */
  fault: 'passing' | 'destination' | 'refusal';
  cause: string;
}

/** What `runCommand` adds to its error if the program did run. */
interface Exit {
  stdout?: Buffer;
}

export async function checkInstalled(command: string[], context: CommandContext): Promise<void> {
  await runCommand({ command: [...command, '--version'], timeout: 30_000 }, context).catch((error: unknown) => {
    throw new Error(`${messageOf(error)}; ${HOW_TO_INSTALL}`);
  });
}

/** Sends to a single URL, because with several the exit code would not show which one failed. */
export function notify(
  command: string[],
  url: string,
  { title, body }: { title: string; body: string },
  context: CommandContext,
): Promise<AppriseFailure | undefined> {
  const defuseMentions = (text: string): string => (CHATS.test(url) ? text.replace(MENTION, '$&\u200b') : text);
  // The title is joined to its flag with `=`, so that it cannot be parsed as another flag.
  const flags = ['--verbose', '--input-format=text', `--title=${defuseMentions(printable(title))}`];
  // The URL is secret, so it goes in the environment. Any user can read a process's arguments, but not its environment.
  const env = { APPRISE_URLS: withSplitting(url), PYTHONUTF8: '1', PYTHONIOENCODING: 'utf-8' };
  return runCommand({ command: [...command, ...flags], env, input: defuseMentions(body) }, context).then(
    () => undefined,
    (error: Exit) => failureOf(error, url),
  );
}

/**
 * Tells Apprise to split a message that is still too long, in case it knows a lower limit than `sizeAt` does. By
 * default Apprise would send the message whole.
 */
function withSplitting(url: string): string {
  return /[?&]overflow=/.test(url) ? url : `${url}${url.includes('?') ? '&' : '?'}overflow=split`;
}

function failureOf(error: Exit, url: string): AppriseFailure {
  const said =
    Array.from(String(error.stdout ?? '').matchAll(LOG_LINE), ([, line]) => line).join(' ') || messageOf(error);
  if (said.startsWith('cannot run ')) return { fault: 'destination', cause: `${said}; ${HOW_TO_INSTALL}` };
  const cause = truncate(redactUrl(said, url), LONGEST_CAUSE);
  const status = Number(/\berror=(\d{3})\b/.exec(said)?.[1]);
  if (BAD_ADDRESS.test(said) || [401, 403, 404, 410].includes(status)) return { fault: 'destination', cause };
  return { fault: [400, 413, 422].includes(status) ? 'refusal' : 'passing', cause };
}

/**
 * Redacts a URL from Apprise's output. Any part of the URL may be a token, and Apprise quotes both single parts and
 * URLs with some letters replaced by stars.
 */
function redactUrl(text: string, url: string): string {
  const parts = url
    .replace(/^\w+:/, '')
    .split(/[/:@?&=,#]/)
    .filter((part) => part.length >= 5);
  const spellings = parts.flatMap((part) => [part, new URLSearchParams(`x=${part}`).get('x') ?? part]);
  const pattern = spellings.map((part) => part.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'));
  return text.replace(new RegExp([String.raw`\b\w+://\S+`, ...pattern].join('|'), 'gi'), '[secret]');
}
