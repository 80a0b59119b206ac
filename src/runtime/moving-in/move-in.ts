import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { addEntries } from '../../config/edit.ts';
import type { Config } from '../../config/load.ts';
import { messageOf } from '../../status/errors.ts';
import type { StatusStorage } from '../../storage/contract.ts';
import { ArrivingFeed, type ImportedEntry, type StoreDeps } from './arriving-feed.ts';
import type { ConfigPlan } from './config-plan.ts';
import type { OldFeed, OldReader } from './old-reader.ts';

const BATCH = 500;

export interface Move {
  reader: OldReader;
  config: Config;
  plan: ConfigPlan;
  /** For the entries of feeds that the config will not have. */
  timeline: string;
  onProgress(read: number): void;
}

export interface Moved {
  added: number;
  /** How many entries were here already, from a poll or an earlier import. */
  known: number;
}

/**
 * Stores the entries, past the filters and unseen by outputs, and only then changes the config. So a running router polls
 * no feed before its entries are known. Each entry is committed with its memory, so a second run brings only the rest.
 */
export async function moveIn(deps: StoreDeps, move: Move): Promise<Moved> {
  const { config, plan } = move;
  const moved = await storeEntries(deps, move);
  for (const [path, secret] of plan.secrets) writeSecret(join(config.source.folder, path), secret);
  if (plan.added > 0) await addEntries(config, plan.additions);
  await deps.main.storage.updateIndex?.();
  return moved;
}

async function storeEntries(deps: StoreDeps, { reader, plan, timeline, onProgress }: Move): Promise<Moved> {
  const { storage } = deps.main;
  const feeds = new Map<OldFeed, ArrivingFeed>();
  const batch: ImportBatch = new Map();
  const moved = { added: 0, known: 0 };
  // An export has a starred entry twice, which must count once.
  const starred = new Set<string>();
  let read = 0;

  for await (const entry of reader.entries()) {
    onProgress(++read);
    const home = plan.homes.get(entry.feed);
    const feed = feeds.get(entry.feed) ?? (await ArrivingFeed.open(deps, entry.feed, home));
    feeds.set(entry.feed, feed);
    const id = feed.idOf(entry);
    if (batch.has(id) || starred.has(id)) continue;
    if (entry.isStarred || entry.labels.length > 0) starred.add(id);
    try {
      const arriving = await feed.take(entry);
      if (arriving) batch.set(id, { ...arriving, timeline: home?.timeline ?? timeline });
      moved[arriving?.status ? 'added' : 'known'] += 1;
    } catch (error) {
      reader.leftBehind.push({ what: `${entry.feed.title}: the entry "${entry.title}"`, reason: messageOf(error) });
    }
    if (batch.size === BATCH) await commit(storage, batch);
  }
  await commit(storage, batch);
  return moved;
}

type ImportBatch = Map<string, ImportedEntry & { timeline: string }>;

async function commit(storage: StatusStorage, batch: ImportBatch): Promise<void> {
  const all = [...batch.values()];
  batch.clear();
  for (const timeline of new Set(all.map((one) => one.timeline))) {
    const own = all.filter((one) => one.timeline === timeline);
    const statuses = own.map(({ status }) => status).filter((status) => status !== undefined);
    const state = [...new Map(own.flatMap((one) => one.state).map((entry) => [entry.key, entry])).values()];
    if (statuses.length === 0) await storage.putState({ entries: state });
    else await storage.putStatuses({ timeline, mode: 'insert', origin: 'import', statuses, state });
  }
}

function writeSecret(file: string, secret: string): void {
  mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
  // A file that is there already would keep its mode.
  rmSync(file, { force: true });
  writeFileSync(file, `${secret}\n`, { flag: 'wx', mode: 0o600, flush: true });
}
