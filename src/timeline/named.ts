/** Keys that find a drop or a record by the id, guid or link of its status, without reading all the others. */
import { bareName, namesOf } from '../status/names.ts';
import type { Status } from '../status/status.ts';
import type { StatusStorage } from '../storage/contract.ts';
import { digest } from '../system/digest.ts';

/** The keys under `prefix` that lead to `target` from any name of these versions of a status. */
export function nameKeys(prefix: string, versions: Status[], target: string): string[] {
  return [...new Set(versions.flatMap(namesOf))].map((name) => `${prefix}${digest(name)}/${target}`);
}

/** The targets that are indexed under a name, in descending order of key. */
export async function entriesNamed(
  storage: StatusStorage,
  prefix: string,
  name: string,
  count: number,
): Promise<string[]> {
  const start = `${prefix}${digest(bareName(name))}/`;
  return (await storage.listState({ prefix: start, count, reverse: true })).map(({ key }) => key.slice(start.length));
}
