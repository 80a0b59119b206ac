import { type Context, type Emit, messageOf, type Session, within } from 'busybird';
import { type Download, download } from './download.ts';
import type { Folder } from './folder.ts';
import { identify } from './identity.ts';
import { type Mail, thread } from './mail.ts';
import { FolderPosition } from './position.ts';

/**
 * A mail that the server fails to send on this many connections in a row is skipped, so that later mail can be fetched.
 */
const MOST_ATTEMPTS = 3;
const LONGEST_PARSE = 60_000;
const LONGEST_HEAD = 64_000;

/** The mail that the last connection failed to fetch, and how often that has happened. */
export interface Unreadable {
  uid: number;
  attempts: number;
}

interface Following {
  folder: Folder;
  emit: Emit;
  session: Session;
  context: Context;
  options: { mark_read: boolean; max_size: number };
  unreadable: Unreadable;
}

/** Emits a status for each new mail in the folder, one mail at a time, until the connection ends. */
export async function follow(following: Following): Promise<never> {
  const { folder, emit, session, context, options } = following;
  const position = await FolderPosition.of(folder, context);
  session.ready();
  for await (const uid of position.unidentified(folder)) {
    const taken = await download(folder, uid, options.max_size);
    if (taken) await identify(taken, context.state);
  }
  for (;;) {
    const askedAt = context.clock.now();
    const uids = await folder.uidsAfter(position.last);
    for (const uid of uids) {
      const fetched = await fetchMail(uid, uids.at(-1) ?? uid, following);
      if (fetched) {
        const { status, feed } = await parse(fetched, uid, following);
        const id = await identify(fetched, context.state);
        await emit({ id, ...status }, { feed, isBackfill: position.isBackfill(uid, fetched.receivedAt) });
        if (options.mark_read && !(await folder.markRead(uid))) session.report(`mail ${uid} cannot be marked as read`);
      }
      await position.advanceTo(uid);
    }
    await position.markCaughtUp(askedAt);
    await folder.waitForMail();
  }
}

async function fetchMail(
  uid: number,
  latest: number,
  { folder, session, options, unreadable }: Following,
): Promise<Download | undefined> {
  if (unreadable.uid !== uid) Object.assign(unreadable, { uid, attempts: 0 });
  if (unreadable.attempts >= MOST_ATTEMPTS) {
    const remark = `The server failed to send mail ${uid} of "${folder.name}". It is still in the mailbox.`;
    session.report(`mail ${uid} is passed parseAbort, as the server failed to send it ${MOST_ATTEMPTS} times`);
    const head = `Subject: A mail that could not be fetched\r\nMessage-ID: <${uid}@${folder.validity}>\r\n\r\n`;
    return { source: Buffer.from(head), size: 0, receivedAt: undefined, remark };
  }
  // A repeated failure counts against this mail only if the latest mail can be fetched. If the server sends no mail at
  // all, as when a quota is used up, the input waits and skips nothing.
  const canFetchLatest =
    unreadable.attempts > 0 && latest !== uid && (await download(folder, latest, options.max_size));
  return download(folder, uid, options.max_size).catch((error: unknown) => {
    if (canFetchLatest || unreadable.attempts === 0) unreadable.attempts += 1;
    throw new Error(`cannot fetch mail ${uid}: ${messageOf(error)}`);
  });
}

/** Parses a mail. If that fails, a status is still made, from the start of the mail's headers. */
async function parse(mail: Download, uid: number, { session, context }: Following): Promise<Mail> {
  const read = async (given: Download, headLength?: number): Promise<Mail> => {
    const parseAbort = new AbortController();
    const signal = AbortSignal.any([session.signal, parseAbort.signal]);
    const parsing = thread.run([given, context.clock.now(), headLength], signal);
    const [parsed] = await within(context.clock, LONGEST_PARSE, parsing).finally(() => parseAbort.abort());
    return parsed as Mail;
  };
  return read(mail).catch((error: unknown) => {
    session.signal.throwIfAborted();
    session.report(`mail ${uid} is stored without its text: ${messageOf(error)}`);
    return read({ ...mail, remark: `This mail cannot be read here: ${messageOf(error)}.` }, LONGEST_HEAD);
  });
}
