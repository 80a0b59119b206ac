import { basename } from 'node:path';
import { type Component, namesOf } from '../../config/component.ts';
import type { Filters } from '../../config/load.ts';
import type { PendingBatch } from '../../flow/batch.ts';
import type { Filter, StatusOperator } from '../../flow/filter.ts';
import { Semaphore } from '../../flow/scheduler.ts';
import { chainOf, workOf } from '../../flow/work.ts';
import { tlsOptionsOf } from '../../network/tls.ts';
import { describe } from '../../status/errors.ts';
import { unknown } from '../../text/unknown.ts';
import { createContext, type Services } from '../router/services.ts';
import { isCondition, withFeedNames } from './conditions.ts';
import type { Instances } from './instances.ts';

/** Makes the filters of timelines and inputs from their declarations. */
export class FilterBuilder {
  constructor(
    private readonly services: Services,
    private readonly instances: Instances,
    private readonly chains: Map<string, Filters>,
  ) {}

  /** `owner` names the list for good: its filters' state is filed under it. */
  async build(declared: Filters, owner: string): Promise<Filter[]> {
    const filters: Filter[] = [];
    const counts = new Map<string, number>();
    for (const component of declared) {
      // Counting by plugin, not by position, lets a filter keep its state when others are added around it.
      const kind = [component.plugin.name, ...namesOf(component.references, 'chain')].join(' ');
      const ordinal = (counts.get(kind) ?? 0) + 1;
      counts.set(kind, ordinal);
      const filter = await this.#buildOne(
        withFeedNames(component, this.services.main.feedNames),
        `${owner}/${kind}/${ordinal}`,
      );
      if (filter) filters.push(filter);
    }
    return filters;
  }

  async #buildOne(component: Component<'filter'>, place: string): Promise<Filter | undefined> {
    const { name, keys, location, references } = component;
    const { log, clock, redact, measure } = this.services;
    // What a chain holds may have changed, so a filter that uses one is made anew on each reload.
    const reusable = namesOf(references, 'chain').length === 0;
    // A reload that keeps the filter keeps its slots.
    const create = async (signal: AbortSignal): Promise<Pick<Filter, 'operator' | 'slots'>> => {
      const operator = await this.#create(component, place, signal);
      return { operator, slots: new Semaphore(workOf(operator).concurrency ?? 1) };
    };
    const instance = await this.instances.obtain(`filter ${place}`, component, create, reusable);
    if (!instance) return undefined;
    const at = `${basename(location.file)}:${location.line}`;
    const { when, timeout, on_error: onError } = keys;
    const observe: Filter['observe'] = (measured) => measure({ kind: 'filter', filter: name, ...measured });
    const conditions = Object.values(component.options).flat().filter(isCondition);
    return {
      name,
      at,
      observe,
      ...instance,
      conditions,
      when,
      timeout,
      onError,
      log,
      clock,
      redact,
      isBuiltIn: component.isBuiltIn,
      forward: this.#forward,
    };
  }

  async #create(
    { name, plugin, options, keys }: Component<'filter'>,
    place: string,
    signal: AbortSignal,
  ): Promise<StatusOperator> {
    const http = { tls: keys.tls && tlsOptionsOf(keys.tls) };
    const context = createContext(this.services, {
      name,
      label: `filter ${name}`,
      space: `filter ${place}`,
      signal,
      http,
    });
    const operator = await plugin.create(options, { ...context, chain: (chain) => this.#chain(chain, place) });
    if (typeof operator === 'function') return operator;
    throw new Error(`create must return an RxJS operator, not ${describe(operator)}`);
  }

  async #chain(name: string, place: string): Promise<StatusOperator> {
    const declared = this.chains.get(name);
    if (!declared) throw new Error(unknown('chain', name, [...this.chains.keys()]));
    return chainOf(await this.build(declared, place));
  }

  readonly #forward = async (name: string, batch: PendingBatch): Promise<void> => {
    const timeline = this.services.main.getTimeline(name);
    if (!timeline) throw new Error(`there is no timeline "${name}"`);
    return timeline.join(batch);
  };
}
