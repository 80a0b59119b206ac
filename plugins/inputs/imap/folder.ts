import { type Clock, sleep, within } from 'busybird';
import { type FetchMessageObject, type FetchQueryObject, ImapFlow, type SearchObject } from 'imapflow';
import { explain, type MailServer, settingsFor } from './connection.ts';

/** IDLE can fail silently, so the folder is also polled at this interval. */
const POLL_INTERVAL = 60_000;
const POLL_INTERVAL_WITHOUT_IDLE = 5000;
const FOLDERS_SHOWN = 30;

/**
 * An open IMAP folder, with a connection of its own. Aborting the signal that is given to `open` closes the connection.
 */
export class Folder {
  /** The folder's UIDVALIDITY. Saved UIDs are valid only while this value stays the same. */
  validity = '';
  readonly #client: ImapFlow;
  #wakeUp = new AbortController();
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
      .#run((client) => client.connect())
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
    const wake = (): void => this.#wakeUp.abort();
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
    // The NOOP below ends the IDLE. An error can be ignored here, because the NOOP then fails too.
    if (hasIdle && !this.#wakeUp.signal.aborted) this.#client.idle().catch(() => undefined);
    await sleep(this.clock, hasIdle ? POLL_INTERVAL : POLL_INTERVAL_WITHOUT_IDLE, this.#wakeUp.signal);
    await this.#run((client) => client.noop());
    this.#wakeUp = new AbortController();
  }

  /** Returns the UIDs above `last`, in ascending order. */
  async uidsAfter(last: number): Promise<number[]> {
    // The range `N:*` always includes the highest UID, even if that UID is below N.
    return (await this.uids({ uid: `${last + 1}:*` })).filter((uid) => uid > last);
  }

  async uids(query: SearchObject): Promise<number[]> {
    // Proton Bridge answers NO to a search in an empty folder.
    const { mailbox } = this.#client;
    if (mailbox && mailbox.exists === 0) return [];
    const found = await this.#run((client) => client.search(query, { uid: true }));
    if (!Array.isArray(found)) throw new Error(`${this.server.name} does not list the mail in "${this.name}"`);
    return found.sort((a, b) => a - b);
  }

  /**
   * Resolves with undefined if the mail has been deleted. A mail may be large, so only the socket's idle timeout
   * applies.
   */
  async fetch(uid: number, query: FetchQueryObject): Promise<FetchMessageObject | undefined> {
    return (await this.#run((client) => client.fetchOne(`${uid}`, query, { uid: true }), Infinity)) || undefined;
  }

  /** Resolves with whether the server set the flag. */
  markRead(uid: number): Promise<boolean> {
    return this.#run((client) => client.messageFlagsAdd(`${uid}`, ['\\Seen'], { uid: true, silent: true }));
  }

  async #select(readOnly: boolean): Promise<void> {
    const { uidValidity } = await this.#run((client) => client.mailboxOpen(this.name.split('/'), { readOnly })).catch(
      async (error: Error) => {
        const all = await this.#run((client) => client.list()).catch(() => Promise.reject(error));
        const names = all.map(({ path, delimiter }) => (delimiter ? path.replaceAll(delimiter, '/') : path));
        if (names.includes(this.name)) throw error;
        throw new Error(
          `${this.server.name} has no folder "${this.name}", but ${names.slice(0, FOLDERS_SHOWN).join(', ')}`,
        );
      },
    );
    this.validity = `${uidValidity}`;
  }

  /**
   * Runs a command with a timeout. When the connection is lost, imapflow resolves some commands with `false` or
   * undefined, so the connection is checked before the result is trusted.
   */
  async #run<T>(command: (client: ImapFlow) => Promise<T>, timeout = this.timeout): Promise<T> {
    try {
      const answer = await within(this.clock, timeout, command(this.#client));
      if (!this.#client.usable) throw new Error('the connection was closed');
      return answer;
    } catch (error) {
      throw explain(this.#fault ?? error, this.server);
    }
  }
}
