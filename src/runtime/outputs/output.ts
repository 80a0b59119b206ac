import type { Component } from '../../config/component.ts';
import { tlsOptionsOf } from '../../network/tls.ts';
import type { Deliverer, Duties, Routes } from '../../plugin/contract.ts';
import { describe, messageOf } from '../../status/errors.ts';
import { keepTrying } from '../../system/keep-trying.ts';
import { messageWithLine } from '../../system/plugin-lines.ts';
import { sharedController } from '../../system/signals.ts';
import { withFeedNames } from '../contexts/conditions.ts';
import { type Contexts, zoneOf } from '../contexts/contexts.ts';
import { DeliveryLoop } from '../deliveries/delivery-loop.ts';
import type { DeliveryRecords } from '../deliveries/delivery-records.ts';
import { Pace } from '../deliveries/pace.ts';
import type { DeliveryDeps } from '../deliveries/sender.ts';
import { withoutSecret } from './unset-secret.ts';

const DELIVERY_KEYS = ['from', 'when', 'rate', 'quiet_hours', 'digest'];

export interface OutputDeps extends DeliveryDeps {
  contexts: Contexts;
  deliveryRecords: DeliveryRecords;
}

/** An output serves routes, delivers, or both. */
export interface LiveOutput {
  routes: Routes | undefined;
  deliveryLoop: DeliveryLoop | undefined;
  /** Resolves with a description of anything that the output needs and the machine lacks. */
  check(): Promise<string | undefined>;
  /** Starts the output's deliveries and background work. A second call does nothing. */
  start(): void;
  /** Lets the message in hand go out, and then aborts its signal, which ends its long polls and streams. */
  stop(): Promise<void>;
}

export async function createOutput(
  deps: OutputDeps,
  config: Component<'output'>,
  id: string,
  outer: AbortSignal,
): Promise<LiveOutput> {
  const { name, plugin, options, keys } = withFeedNames(config, deps.main.feedNames);
  const controller = sharedController();
  outer.addEventListener('abort', () => controller.abort());
  const context = deps.contexts.create({
    name,
    label: `output ${name}`,
    account: `output ${id}`,
    space: `output ${id}`,
    signal: controller.signal,
    http: { timeout: keys.timeout, tls: keys.tls && tlsOptionsOf(keys.tls) },
  });
  const output: Partial<Routes & Deliverer & Duties> | undefined = await (config.lacks
    ? withoutSecret(deps.contexts, config)
    : plugin.create(options, context));
  const serves = typeof output?.routes === 'function';
  const delivers = typeof output?.deliver === 'function';
  if (!serves && !delivers && !output?.whileRunning)
    throw new Error(`create must return { deliver } or { routes }, not ${describe(output)}`);
  const stray = DELIVERY_KEYS.find((key) => key in keys && !(key in options));
  if (!delivers && stray) throw new Error(`it delivers nothing, so it takes no "${stray}"`);
  if (!delivers && keys.tls) context.log.warn('"tls" is for the requests that it makes; it serves plain HTTP');

  let deliveryLoop: DeliveryLoop | undefined;
  if (delivers) {
    const pace = new Pace(keys, () => zoneOf(deps.main));
    deliveryLoop = new DeliveryLoop({
      deps,
      config,
      context,
      deliverer: output as Deliverer,
      deliveryRecord: deps.deliveryRecords.of(id),
      pace,
    });
  }
  const { signal } = controller;
  const duties = config.isEnabled ? output : undefined;
  const check = (): Promise<string | undefined> =>
    new Promise((resolve) => resolve(duties?.checkMachine?.())).then(() => undefined, messageOf);
  let isStarted = false;
  const start = (): void => {
    if (isStarted) return;
    isStarted = true;
    deliveryLoop?.start();
    void check().then((lack) => lack && context.log.warn(lack));
    void keepTrying(() => duties?.whileRunning?.(signal), context, messageWithLine);
  };
  const stop = async (): Promise<void> => {
    await deliveryLoop?.stop();
    controller.abort();
  };
  return { routes: serves && config.isEnabled ? (output as Routes) : undefined, deliveryLoop, check, start, stop };
}
