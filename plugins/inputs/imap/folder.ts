import { type Clock, sleep, within } from 'busybird';
import { type FetchMessageObject, type FetchQueryObject, ImapFlow, type SearchObject } from 'imapflow';
import { explain, type MailServer, settingsFor } from './connection.ts';

/** IDLE can die without a sign, so the folder is asked this often as well. */
const ASK_EVERY = 60_000;
const ASK_WITHOUT_IDLE = 5000;
const FOLDERS_SHOWN = 30;

/** One open folder, on a connection of its own. The signal closes it. */
export class Folder {
  /** UIDs hold only while this stays the same. */
  validity = '';
  readonly #client: ImapFlow;
  #news = new AbortController();
  #fault: unknown;

  static async open(
    server: MailServer,
    { mark_read, timeout }: { mark_read: boolean; timeout: number },
    clock: Clock,
    signal: AbortSignal,
  ): Promise<Folder> {
    signal.throwIfAborted();
    const folder = new Folder(server, timeout, clock);
    signal.addEventListener('abort', () => folder.#client.close());
    await folder
      .#ask((client) => client.connect())
      .catch((error: unknown) => {
        folder.#client.close();
        throw error;
      });
    await folder.#select(!mark_read);
    return folder;
  }

  private constructor(
    readonly server: MailServer,
    private readonly timeout: number,
    private readonly clock: Clock,
  ) {
    const wake = (): void => this.#news.abort();
    this.#client = new ImapFlow(settingsFor(server, timeout));
    this.#client.on('exists', wake).on('close', wake);
    this.#client.on('error', (error) => {
      this.#fault ??= error;
    });
  }

  get name(): string {
    return this.server.path.replace(/\/$/, '') || 'INBOX';
  }

  /** Resolves when there may be new mail. */
  async waitForMail(): Promise<void> {
    const hasIdle = ['IDLE', 'IMAP4rev2'].some((name) => this.#client.capabilities.has(name));
    // The next command ends it. If it fails, so does that one.
    if (hasIdle && !this.#news.signal.aborted) this.#client.idle().catch(() => undefined);
    await sleep(this.clock, hasIdle ? ASK_EVERY : ASK_WITHOUT_IDLE, this.#news.signal);
    await this.#ask((client) => client.noop());
    this.#news = new AbortController();
  }

  /** In rising order. */
  async uidsAfter(last: number): Promise<number[]> {
    // `N:*` always takes in the highest UID, even one below N.
    return (await this.uids({ uid: `${last + 1}:*` })).filter((uid) => uid > last);
  }

  async uids(query: SearchObject): Promise<number[]> {
    // Proton Bridge answers NO to a search in an empty folder.
    const { mailbox } = this.#client;
    if (mailbox && mailbox.exists === 0) return [];
    const found = await this.#ask((client) => client.search(query, { uid: true }));
    if (!Array.isArray(found)) throw new Error(`${this.server.name} does not list the mail in "${this.name}"`);
    return found.sort((a, b) => a - b);
  }

  /** Gives undefined if the mail has been deleted. It may be large, so only silence makes this time out. */
  async fetch(uid: number, query: FetchQueryObject): Promise<FetchMessageObject | undefined> {
    return (await this.#ask((client) => client.fetchOne(`${uid}`, query, { uid: true }), Infinity)) || undefined;
  }

  /** Resolves with whether the server did it. */
  markRead(uid: number): Promise<boolean> {
    return this.#ask((client) => client.messageFlagsAdd(`${uid}`, ['\\Seen'], { uid: true, silent: true }));
  }

  async #select(readOnly: boolean): Promise<void> {
    const { uidValidity } = await this.#ask((client) => client.mailboxOpen(this.name.split('/'), { readOnly })).catch(
      async (error: Error) => {
        const all = await this.#ask((client) => client.list()).catch(() => Promise.reject(error));
        const names = all.map(({ path, delimiter }) => (delimiter ? path.replaceAll(delimiter, '/') : path));
        if (names.includes(this.name)) throw error;
        throw new Error(
          `${this.server.name} has no folder "${this.name}", but ${names.slice(0, FOLDERS_SHOWN).join(', ')}`,
        );
      },
    );
    this.validity = `${uidValidity}`;
  }

  /** imapflow answers some commands with `false` or nothing when the connection is lost, which must not pass for an answer. */
  async #ask<T>(command: (client: ImapFlow) => Promise<T>, timeout = this.timeout): Promise<T> {
    try {
      const answer = await within(this.clock, timeout, command(this.#client));
      if (!this.#client.usable) throw new Error('the connection was closed');
      return answer;
    } catch (error) {
      throw explain(this.#fault ?? error, this.server);
    }
  }
}
