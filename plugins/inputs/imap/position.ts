import type { Context } from 'busybird';
import type { Folder } from './folder.ts';

const BACKFILL = 50;
/** IMAP searches by whole days in the server's time zone, so dates get a margin of one day. */
const DAY = 86_400_000;
/** While no mail arrives, `caughtUpAt` is saved at most this often. */
const SAVE_EVERY = 3_600_000;
/**
 * Earlier releases saved no fingerprints. This many of the latest mails that they imported are fetched again to compute
 * them.
 */
const IDENTIFIED_LATE = 200;

interface SavedPosition {
  /** The server's name and the folder's UIDVALIDITY, which together determine what the saved UIDs refer to. */
  numbering: string;
  last: number;
  /** Mail up to this UID was already in the folder when the input first ran, and counts as backfill. */
  backfillTo: number;
  /** The last time at which all the mail in the folder had been imported. */
  caughtUpAt: number;
  /** Mail up to this UID does not need to be fingerprinted. Absent in positions that earlier releases saved. */
  identifiedTo?: number;
}

/** Tracks how far a folder has been imported. It uses UIDs rather than flags, because the user may change flags. */
export class FolderPosition {
  #caughtUpAt: number;

  /**
   * Loads the saved position. If the folder has been recreated or is on another server, the saved UIDs are meaningless.
   * All mail received since `caughtUpAt` is then imported again, and the runtime skips the ids that it has already
   * seen.
   */
  static async of(folder: Folder, context: Context): Promise<FolderPosition> {
    const key = `position ${folder.server.username} ${folder.name}`;
    const numbering = `${folder.server.name} ${folder.validity}`;
    const saved = await context.state.get<SavedPosition>(key);
    if (saved?.numbering === numbering) return new FolderPosition(context, key, saved);

    const all = await folder.uids({ all: true });
    const [firstNew = Infinity] = saved ? await folder.uids({ since: new Date(saved.caughtUpAt - DAY) }) : [];
    const last = Math.min(all.at(-BACKFILL - 1) ?? 0, firstNew - 1);
    const position = new FolderPosition(context, key, {
      numbering,
      last,
      identifiedTo: last,
      backfillTo: Math.min(all.at(-1) ?? 0, firstNew - 1),
      caughtUpAt: saved?.caughtUpAt ?? context.clock.now(),
    });
    await position.#save({});
    return position;
  }

  private constructor(
    private readonly context: Context,
    private readonly key: string,
    private saved: SavedPosition,
  ) {
    this.#caughtUpAt = saved.caughtUpAt;
  }

  get last(): number {
    return this.saved.last;
  }

  /** Old mail that the user files into the folder gets a new UID, but keeps the time at which it was received. */
  isBackfill(uid: number, receivedAt: string | undefined): boolean {
    const oldBefore = Math.min(this.#caughtUpAt, this.context.clock.now()) - DAY;
    return uid <= this.saved.backfillTo || (receivedAt !== undefined && Date.parse(receivedAt) < oldBefore);
  }

  /**
   * Yields the latest UIDs that were imported without a fingerprint. Progress is saved before each UID is yielded, so
   * that a broken mail is not retried for ever.
   */
  async *unidentified(folder: Folder): AsyncGenerator<number> {
    const { identifiedTo = 0, last } = this.saved;
    if (identifiedTo >= last) return;
    const uids = (await folder.uidsAfter(identifiedTo)).filter((uid) => uid <= last);
    for (const uid of uids.slice(-IDENTIFIED_LATE)) {
      await this.#save({ identifiedTo: uid });
      yield uid;
    }
  }

  advanceTo(uid: number): Promise<void> {
    return this.#save({ last: uid, identifiedTo: uid });
  }

  async markCaughtUp(time: number): Promise<void> {
    this.#caughtUpAt = time;
    if (Math.abs(time - this.saved.caughtUpAt) > SAVE_EVERY) await this.#save({});
  }

  async #save(changes: Partial<SavedPosition>): Promise<void> {
    this.saved = { ...this.saved, caughtUpAt: this.#caughtUpAt, ...changes };
    await this.context.state.set(this.key, this.saved);
  }
}
