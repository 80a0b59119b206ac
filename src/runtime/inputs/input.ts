import type { InputConfig } from '../../config/load.ts';
import type { Poller } from '../../plugin/contract.ts';
import type { PollReport, SourceHealth } from '../../plugin/router.ts';
import { describe } from '../../status/errors.ts';
import { isRecord } from '../../status/json.ts';
import type { Limiter } from '../../system/limiter.ts';
import type { Schedule } from '../../system/schedule.ts';
import { createContext, type OwnContext, type Services } from '../services.ts';
import { Intake } from './intake.ts';
import { Polling } from './polling.ts';
import { Source, type SourceSettings } from './source.ts';

/** What drives an input: a schedule of polls, or a listener that is kept alive. */
export interface Driver {
  start(): void;
  /** Takes in nothing more, and resolves once what it has taken is stored. */
  stop(): Promise<void>;
  pollAll(): Promise<PollReport>[];
  health(): Promise<SourceHealth[]>;
}

export interface LiveInput {
  intake: Intake;
  driver: Driver;
}

export async function createInput(
  services: Services,
  config: InputConfig,
  id: string,
  turns: Limiter,
  signal: AbortSignal,
): Promise<LiveInput> {
  const { name, plugin, options, keys } = config;
  const contextFor = (space: string, home?: string): OwnContext =>
    createContext(services, { name, label: `input ${name}`, space, signal, http: { timeout: keys.timeout, home } });
  const context = contextFor(`input ${id}`);
  const input = await plugin.create(options, context);
  const intake = new Intake(services, name, keys.to);
  if (!isRecord(input) || !('poll' in input || 'sources' in input)) {
    throw new Error(`create must return { poll }, { sources } or { listen }, not ${describe(input)}`);
  }

  const settings: SourceSettings = {
    input: name,
    type: plugin.name,
    schedule: scheduleOf(config),
    identifyBy: 'id',
    intake,
  };
  const pollers = 'sources' in input ? input.sources : [input];
  const bySpace = new Map(pollers.map((poller) => [`input ${id} ${addressOf(poller)}`, poller]));
  const sources = Array.from(
    bySpace,
    ([space, poller]) =>
      new Source(services, settings, poller, space, poller.url === undefined ? context : contextFor(space, poller.url)),
  );
  return { intake, driver: new Polling(sources, turns, services.clock, context.log) };
}

function scheduleOf({ keys: { every } }: InputConfig): Schedule | undefined {
  return every === undefined ? undefined : (previous) => previous + every;
}

/** A new password, or a move to https, leaves it the same source. */
function addressOf({ url = '' }: Poller): string {
  return url.replace(/^https?:\/\/([^/]*@)?/, '');
}
