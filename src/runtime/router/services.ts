import { type Binding, Client } from '../../http/client/client.ts';
import type { HostPauses } from '../../http/client/host-pauses.ts';
import type { Transport } from '../../http/client/transport.ts';
import type { Context } from '../../plugin/contract.ts';
import type { Measurement, Router } from '../../plugin/router.ts';
import type { StatusStorage } from '../../storage/contract.ts';
import { StateSpace } from '../../storage/state.ts';
import type { Clock } from '../../system/clock.ts';
import { type Logger, logFor } from '../../system/log.ts';
import { baseOf } from '../../system/secrets.ts';
import type { Main } from '../../timeline/main.ts';
import type { Alerts } from '../alerts/alerts.ts';
import type { DeliveryRecords } from '../deliveries/delivery-records.ts';
import type { Feeds } from '../feeds/feeds.ts';
import type { Probing } from '../inputs/probing.ts';
import type { Windows } from '../windows/windows.ts';

/** What all components of one router share, for as long as it runs. */
export interface Services {
  folder: string;
  log: Logger;
  redact: (text: string) => string;
  clock: Clock;
  storage: StatusStorage;
  main: Main;
  transport: Transport;
  router: Router;
  alerts: Alerts;
  pauses: HostPauses;
  probing: Probing;
  feeds: Feeds;
  windows: Windows;
  deliveryRecords: DeliveryRecords;
  measure: (measurement: Measurement) => void;
}

/** A context as the runtime sees it. */
export interface OwnContext extends Context {
  state: StateSpace;
  http: Client;
}

export interface ContextOptions {
  name: string;
  /** What its log lines start with. */
  label: string;
  /** Names its state, or says where that is. */
  space: string | { readonly prefix: string };
  signal: AbortSignal;
  http?: Partial<Binding>;
}

export function createContext(services: Services, { name, label, space, signal, http }: ContextOptions): OwnContext {
  const { folder, clock, main, router, storage, transport } = services;
  const state = new StateSpace(storage, clock, space);
  const client = new Client(transport, { state, clock, signal, ...http });
  return {
    name,
    folder,
    log: logFor(label, services.log),
    signal,
    state,
    http: client,
    main,
    router,
    clock,
    baseOf: (url) => baseOf(services.redact(url)) ?? url,
  };
}

/** The zone in which cron lines and quiet hours are read. */
export function zoneOf(main: Main): string {
  return String(main.getConfig('time_zone') ?? 'local');
}
