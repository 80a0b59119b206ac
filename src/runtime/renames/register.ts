import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { CONFIG_NAME } from '../../config/find.ts';
import type { StateEntry } from '../../storage/contract.ts';
import type { Components } from '../components/components.ts';
import { type Choice, choiceOf } from '../deliveries/choice.ts';
import type { DeliveryRecords } from '../deliveries/delivery-records.ts';
import type { ConfiguredFeed } from '../feeds/binding.ts';
import { type MigrationDeps, migrateFeeds } from '../migration/feeds.ts';
import type { Identities } from '../names/identities.ts';
import { planRenames } from './renames.ts';

/** The name of the config file that the last router ran. */
const ROUTER_FILE = 'names/config';

interface RegisterDeps extends MigrationDeps {
  deliveryRecords: DeliveryRecords;
}

/**
 * Tells the store what a config has: its names and rules, what each output chooses from now on, and its feeds. The renames that
 * this calls for are only listed. Resolves with false if the config is not the store's own, but a draft.
 */
export async function register(deps: RegisterDeps, components: Components, isRouter: boolean): Promise<boolean> {
  const { storage, deliveryRecords, feeds } = deps;
  const { names, rules, outputs, config } = components;
  const file = basename(config.source.file);
  const routerFile = await storage.getState({ key: ROUTER_FILE });
  // A command that runs with another config file, for posting say, must not end the outputs that its config lacks.
  const isComplete = isRouter || (routerFile ?? file) === file;

  const entries: StateEntry[] = isRouter && routerFile !== file ? [{ key: ROUTER_FILE, value: file }] : [];
  const merged = names.output.takeovers.flatMap(({ from, to }) => (from.id === to.id ? [] : { ...from, isGone: true }));
  for (const { name, id, isGone } of [...names.output.known, ...merged]) {
    if (names.output.inDoubt.has(id)) continue;
    const keys = isGone ? undefined : outputs.get(name)?.deliveryLoop?.output.config.keys;
    if (keys || isComplete)
      entries.push(...(await deliveryRecords.of(id).amend(keys && withEarlierNames(choiceOf(keys), names.timeline))));
  }
  entries.push(
    ...Object.values(names).flatMap((identities) => identities.entries),
    ...(await planRenames(storage, names)),
  );
  const isOwn = isRouter || (routerFile ?? usualFile(components)) === file;
  if (isOwn) entries.push(...rules.entries(file));
  await storage.putState({ entries });
  await migrateFeeds(deps, feedsIn(components));
  await feeds.follow(feedsIn(components), true);
  return isOwn;
}

/** Returns the name of the store's own config file when no router has run on the store. Any other file is a draft. */
function usualFile({ config: { source }, rules }: Components): string {
  return existsSync(join(source.folder, CONFIG_NAME)) ? CONFIG_NAME : (rules.file ?? basename(source.file));
}

/** Until a rename is carried out, statuses still arrive under the name that is being given up. */
function withEarlierNames(choice: Choice, timelines: Identities): Choice {
  const earlier = (name: string): string[] =>
    timelines.takeovers.flatMap(({ from, to }) => (to.name === name && !timelines.of(from.name) ? from.name : []));
  return { ...choice, from: choice.from && [...choice.from, ...choice.from.flatMap(earlier)] };
}

export function feedsIn({ inputs }: Components): ConfiguredFeed[] {
  return [...inputs.values()].flatMap((input) => input.feeds);
}
