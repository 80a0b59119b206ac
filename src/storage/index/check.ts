import { messageOf } from '../../status/errors.ts';
import { meritOf } from '../../status/order.ts';
import { timelineNames, toArrival } from '../tables/arrival-log.ts';
import { decodeNumber, encodeNumber } from '../tables/keys.ts';
import { timelineOf } from '../tables/record.ts';
import type { Tables } from '../tables/tables.ts';
import { spell } from './build.ts';
import { readManifest } from './manifest.ts';
import { eachRow } from './postings.ts';
import { DamagedIndexError, readHead, readPostings, type SegmentInfo, termAt } from './segment.ts';
import { createdSecondOf, fileArrival, hashOf, SPACES, type Space } from './terms.ts';

/** Checks that each status which the index should have is filed under just its own terms, by a sum of their hashes. */
export function checkIndex(tables: Tables): string[] {
  try {
    const { segments, upTo } = readManifest(tables.index);
    const filed = new Set(segments.flatMap((info) => sumsIn(tables, info)));
    const names = timelineNames(tables);
    let wrong = 0;
    for (const { key, value } of tables.records.range(encodeNumber(0), encodeNumber(upTo + 1))) {
      const arrival = toArrival(tables, decodeNumber(key), names.get(timelineOf(value)) ?? '', value);
      if (!arrival) continue;
      const terms = new Set<string>();
      const fileIn =
        (space: Space) =>
        (term: string | number): unknown =>
          terms.add(`${space} ${spell(term)}`);
      fileArrival(arrival, { word: fileIn('word'), facet: fileIn('facet'), hash: fileIn('hash') });
      const sum = [...terms].reduce((total, term) => total + hashOf(term), createdSecondOf(arrival.status));
      const { level, interest } = meritOf(arrival.status);
      const isFiled = filed.has(`${arrival.number} ${sum} ${level} ${interest}`);
      if (!isFiled && !tables.stale.get(encodeNumber(arrival.number))) wrong += 1;
    }
    return wrong === 0 ? [] : [new DamagedIndexError(`it lacks ${wrong} statuses, or has them wrong`).message];
  } catch (error) {
    return [(error instanceof DamagedIndexError ? error : new DamagedIndexError(messageOf(error))).message];
  }
}

function sumsIn({ index }: Tables, info: SegmentInfo): string[] {
  const head = readHead(index, info);
  const postings = readPostings(index, info);
  const sums = Float64Array.from(head.created);
  for (const space of SPACES) {
    const { lists } = head[space];
    for (let term = 0; term < lists.length - 1; term++) {
      const hash = hashOf(`${space} ${termAt(head[space], term)}`);
      eachRow(postings, lists[term] ?? 0, lists[term + 1] ?? 0, (row) => {
        sums[row] = (sums[row] ?? 0) + hash;
      });
    }
  }
  return Array.from(
    sums,
    (sum, row) => `${info.min + (head.arrivals[row] ?? 0)} ${sum} ${head.levels[row]} ${head.interests[row]}`,
  );
}
