import type { Context } from 'busybird';
import type { Folder } from './folder.ts';

const BACKFILL = 50;
/** A search by date goes by whole days, in the server's zone. */
const DAY = 86_400_000;
/** While no mail comes, the time of being caught up is saved no more often than this. */
const SAVE_EVERY = 3_600_000;
/** How many of the mails that an earlier release took are fetched again for their fingerprints. */
const IDENTIFIED_LATE = 200;

interface SavedPosition {
  /** The server and the UIDVALIDITY that its UIDs belong to. */
  numbering: string;
  last: number;
  /** Mail up to this UID was there before the input was. */
  backfillTo: number;
  /** When the folder last had nothing left to take. */
  caughtUpAt: number;
  /** Mail up to this UID needs no fingerprint taken. Earlier releases took none, and did not save this. */
  identifiedTo?: number;
}

/** How far a folder has been taken. It goes by UIDs, as flags are the user's to change. */
export class FolderPosition {
  #caughtUpAt: number;

  /**
   * If the folder has been made anew, or is on another server, the old UIDs mean nothing. All that has come since it was
   * last caught up is then taken again, and the runtime leaves out what it has seen.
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

  /** The latest UIDs that were taken without a fingerprint. Each is given only once, so a broken mail blocks nothing. */
  async *unidentified(folder: Folder): AsyncGenerator<number> {
    const { identifiedTo = 0, last } = this.saved;
    if (identifiedTo >= last) return;
    const uids = (await folder.uidsAfter(identifiedTo)).filter((uid) => uid <= last);
    for (const uid of uids.slice(-IDENTIFIED_LATE)) {
      await this.#save({ identifiedTo: uid });
      yield uid;
    }
  }

  pass(uid: number): Promise<void> {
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
