import type { Command } from 'commander';
import { toYaml } from '../../config/insert.ts';
import { defaultTimeline, hasTimeline } from '../../config/subscriptions.ts';
import { planConfig } from '../../runtime/moving-in/config-plan.ts';
import { moveIn } from '../../runtime/moving-in/move-in.ts';
import type { OldReader } from '../../runtime/moving-in/old-reader.ts';
import { type Engine, inSandbox } from '../../runtime/router/engine.ts';
import { ProgressLine } from '../../system/progress.ts';
import { loggerFor, readConfig, secrets, withEngine } from '../invocation.ts';
import { count, describeDestination, print } from '../output.ts';

const LARGEST_ANSWER = 200_000_000;
const SLOWEST_ANSWER = 300_000;

export async function importMiniflux(address: string, command: Command): Promise<void> {
  const key = process.env.MINIFLUX_KEY?.trim();
  if (!key) throw new Error('set MINIFLUX_KEY to an API key, which Miniflux makes under Settings, API Keys');
  if (!/^https?:$/.test(URL.parse(address)?.protocol ?? ''))
    throw new Error('give the http or https address of Miniflux, such as https://miniflux.example.org');
  secrets.add(key);
  const { openMiniflux } = await import('../../runtime/moving-in/miniflux.ts');
  return importReader(command, ({ contexts, stopped: signal }) => {
    const http = {
      credentials: { 'x-auth-token': key },
      home: address,
      maxSize: LARGEST_ANSWER,
      timeout: SLOWEST_ANSWER,
    };
    return openMiniflux(
      address,
      contexts.create({ name: 'import', label: 'import', space: 'import', signal, http }).http,
    );
  });
}

export async function importFreshRss(archive: string, command: Command): Promise<void> {
  const { openFreshRss } = await import('../../runtime/moving-in/freshrss.ts');
  return importReader(command, () => openFreshRss(archive));
}

async function importReader(command: Command, open: (engine: Engine) => Promise<OldReader>): Promise<void> {
  const config = await readConfig(command);
  const { to: timeline = defaultTimeline(config), dryRun } = command.opts<{ to?: string; dryRun?: boolean }>();
  const progress = new ProgressLine({ inLogs: true });
  const onProgress = (read: number): void => progress.show(`read ${count(read, 'entry', 'entries')}`);
  const already = (known: number): string => (known > 0 ? `; ${known} already there` : '');

  const work = async (engine: Engine): Promise<void> => {
    const reader = await open(engine);
    const plan = planConfig(config, reader, timeline);
    const destination = describeDestination({ timeline, is_new: !hasTimeline(config, timeline) });
    const feeds = `${count(plan.added, 'feed')}${plan.added > 0 ? ` to ${destination}` : ''}${already(plan.known)}`;
    if (dryRun) {
      const found = await countEntries(reader, onProgress).finally(() => progress.clear());
      const sections = Object.entries(plan.additions).filter(([, entries]) => Object.keys(entries).length > 0);
      if (sections.length > 0) for (const line of toYaml(Object.fromEntries(sections)).split('\n')) print(line);
      print(`would add ${feeds}`);
      print(`found ${count(found, 'entry', 'entries')}; nothing was changed`);
    } else {
      const move = { reader, config, plan, timeline, onProgress };
      const { added, known } = await moveIn(engine, move).finally(() => progress.clear());
      print(`added ${feeds}`);
      print(`imported ${count(added, 'entry', 'entries')}${already(known)}`);
      for (const path of plan.secrets.keys()) print(`wrote ${path}`);
    }
    if (reader.leftBehind.length > 0) print('not brought:');
    for (const { what, reason } of reader.leftBehind) print(`  ${what}: ${reason}`);
  };
  const log = loggerFor(command, 'error');
  return dryRun
    ? inSandbox({ ...config, inputs: [], timelines: [] }, log, undefined, work)
    : withEngine(config, { log }, work);
}

async function countEntries(reader: OldReader, onProgress: (read: number) => void): Promise<number> {
  const distinct = new Set<string>();
  for await (const { feed, hash } of reader.entries()) onProgress(distinct.add(`${hash} ${feed.url}`).size);
  return distinct.size;
}
