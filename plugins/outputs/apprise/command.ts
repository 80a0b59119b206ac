import { type Context, messageOf, printable, runCommand, truncate } from 'busybird';

const HOW_TO_INSTALL = 'install it with "apt install apprise" or "pipx install apprise"';
const LONGEST_CAUSE = 300;
const LOG_LINE = /^\S+ \S+ - (?:WARNING|ERROR|CRITICAL) - (.*)$/gm;
const BAD_ADDRESS = /unparseable|unsupported url|could not load|at least one server|not supported|is disabled/i;
/** In these chats, Apprise passes on what would ring everyone. Discord's and Slack's own webhook addresses work too. */
const CHATS = /^(?:discord|guilded|https|matrixs?|mmosts?|rockets?|slack|zulip):/i;
const MENTION = /@(?=everyone|here|room|channel|all\b|\*\*)|<(?=[@!])/g;

type Surroundings = Pick<Context, 'folder' | 'signal' | 'clock'>;

export interface AppriseFailure {
  /** A `refusal` may be of this one message, or of all. */
  fault: 'passing' | 'destination' | 'refusal';
  cause: string;
}

/** What `runCommand` adds to its error if the program did run. */
interface Exit {
  stdout?: Buffer;
}

export async function checkInstalled(command: string[], context: Surroundings): Promise<void> {
  await runCommand({ command: [...command, '--version'], timeout: 30_000 }, context).catch((error: unknown) => {
    throw new Error(`${messageOf(error)}; ${HOW_TO_INSTALL}`);
  });
}

/** Sends to one address, since the exit code would not tell which of several has failed. */
export function notify(
  command: string[],
  url: string,
  { title, body }: { title: string; body: string },
  context: Surroundings,
): Promise<AppriseFailure | undefined> {
  const quiet = (text: string): string => (CHATS.test(url) ? text.replace(MENTION, '$&\u200b') : text);
  // Joined to its flag, a title cannot be taken for another.
  const flags = ['--verbose', '--input-format=text', `--title=${quiet(printable(title))}`];
  // Any user can read the arguments of a process, but not its variables.
  const env = { APPRISE_URLS: withSplitting(url), PYTHONUTF8: '1', PYTHONIOENCODING: 'utf-8' };
  return runCommand({ command: [...command, ...flags], env, input: quiet(body) }, context).then(
    () => undefined,
    (error: Exit) => failureOf(error, url),
  );
}

/** Apprise splits what is still too long, where it knows a lower limit than `sizeAt`. By default it would send it whole. */
function withSplitting(url: string): string {
  return /[?&]overflow=/.test(url) ? url : `${url}${url.includes('?') ? '&' : '?'}overflow=split`;
}

function failureOf(error: Exit, url: string): AppriseFailure {
  const said =
    Array.from(String(error.stdout ?? '').matchAll(LOG_LINE), ([, line]) => line).join(' ') || messageOf(error);
  if (said.startsWith('cannot run ')) return { fault: 'destination', cause: `${said}; ${HOW_TO_INSTALL}` };
  const cause = truncate(withoutParts(said, url), LONGEST_CAUSE);
  const status = Number(/\berror=(\d{3})\b/.exec(said)?.[1]);
  if (BAD_ADDRESS.test(said) || [401, 403, 404, 410].includes(status)) return { fault: 'destination', cause };
  return { fault: [400, 413, 422].includes(status) ? 'refusal' : 'passing', cause };
}

/** Any part of an address may be its token, and Apprise quotes parts, and addresses with some letters starred out. */
function withoutParts(text: string, url: string): string {
  const parts = url
    .replace(/^\w+:/, '')
    .split(/[/:@?&=,#]/)
    .filter((part) => part.length >= 5);
  const spellings = parts.flatMap((part) => [part, new URLSearchParams(`x=${part}`).get('x') ?? part]);
  const pattern = spellings.map((part) => part.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'));
  return text.replace(new RegExp([String.raw`\b\w+://\S+`, ...pattern].join('|'), 'gi'), '[secret]');
}
