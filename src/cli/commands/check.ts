import type { Command } from 'commander';
import type { Config } from '../../config/load.ts';
import { linesOf } from '../../config/problems.ts';
import { warningsOf } from '../../config/warnings.ts';
import { DeliveryRecords } from '../../runtime/deliveries/delivery-records.ts';
import type { ConfiguredFeed } from '../../runtime/feeds/binding.ts';
import { Feeds } from '../../runtime/feeds/feeds.ts';
import { namesIn } from '../../runtime/names/names.ts';
import { describeLeftover, leftoversIn } from '../../runtime/renames/leftovers.ts';
import { withExistingStore } from '../../runtime/router/existing-store.ts';
import { areTitlesKnown, namedTitles } from '../../runtime/subscriptions/named-titles.ts';
import { messageOf } from '../../status/errors.ts';
import type { FeedName } from '../../status/feed.ts';
import { needsMigration } from '../../storage/lmdb/backend.ts';
import { MemoryStorage } from '../../storage/memory.ts';
import { systemClock } from '../../system/clock.ts';
import type { Logger } from '../../system/log.ts';
import { loggerFor, readConfig, withEngine } from '../invocation.ts';
import { count, print, printError } from '../output.ts';

export default function check(program: Command): void {
  program
    .command('check')
    .description('report every mistake in the config, and touch nothing')
    .argument('[config]', 'the config, as with -c')
    .option('--strict', 'exit 1 on a warning too')
    .action(async (named: string | undefined, { strict }: { strict?: boolean }, command: Command) => {
      const config = await readConfig(command, named);
      const feeds = await withEngine(
        config,
        { log: loggerFor(command, 'warn'), storage: new MemoryStorage() },
        async (engine) => {
          await engine.check();
          return [...engine.components.inputs.values()].flatMap((input) => input.feeds);
        },
      );
      const warnings = [...warningsOf(config), ...(await warningsOfStore(config, feeds, loggerFor(command, 'warn')))];
      for (const line of warnings) printError(`warning: ${line}`);
      if (strict && warnings.length > 0) throw new Error(`--strict fails on ${count(warnings.length, 'warning')}`);
      const { timelines, inputs, outputs, source } = config;
      const parts = [
        count(timelines.length, 'timeline'),
        count(inputs.length, 'input'),
        count(outputs.length, 'output'),
      ];
      print(`${source.at(0).file} is valid: ${parts.join(', ')}`);
    });
}

/**
 * Warns of stored data that this config no longer refers to, and of feed titles in conditions that no feed has. The
 * store is not checked if opening it would migrate it.
 */
async function warningsOfStore(config: Config, configured: ConfiguredFeed[], log: Logger): Promise<string[]> {
  const { plugin, options } = config.storage;
  try {
    if (plugin.name === 'lmdb' && (await needsMigration(String(options.path)))) return [];
    return await withExistingStore(config, log, async (existing) => {
      const storage = existing ?? new MemoryStorage();
      // Feed titles are loaded first, because an output's backlog may depend on them.
      const titles = new Map<string, FeedName>();
      const feeds = new Feeds(storage, systemClock, titles);
      await feeds.load();
      const deliveryRecords = new DeliveryRecords(storage, systemClock, titles);
      const leftovers = await leftoversIn(storage, deliveryRecords, await namesIn(storage, config));
      await feeds.follow(configured, false);
      const named = areTitlesKnown(feeds.all()) ? await namedTitles(config, feeds.all(), titles, storage) : [];
      const missing = named
        .filter(({ isMissing }) => isMissing)
        .map((reference) => ({
          ...reference,
          message: `\`feed\` is compared with "${reference.title}", but no feed has that title`,
        }));
      return [...linesOf(missing), ...leftovers.map(describeLeftover)];
    });
  } catch (error) {
    return [config.secrets.redact(messageOf(error))];
  }
}
