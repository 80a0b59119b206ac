import { basename } from 'node:path';
import type { Component } from '../config/component.ts';
import type { Filters } from '../config/load.ts';
import type { Filter, StatusOperator } from '../flow/filter.ts';
import { describe } from '../status/errors.ts';
import type { Generation } from './generation.ts';
import { createContext, type Services } from './services.ts';

/** Makes the filters of timelines and inputs from their declarations. */
export class FilterBuilder {
  constructor(
    private readonly services: Services,
    private readonly generation: Generation,
  ) {}

  /** `owner` names the list for good: its filters' state is filed under it. */
  async build(declared: Filters, owner: string): Promise<Filter[]> {
    const filters: Filter[] = [];
    const counts = new Map<string, number>();
    for (const component of declared) {
      // Counting by name, not by position, lets a filter keep its state when others are added around it.
      const ordinal = (counts.get(component.name) ?? 0) + 1;
      counts.set(component.name, ordinal);
      const filter = await this.#buildOne(component, `filter ${owner}/${component.name}/${ordinal}`);
      if (filter) filters.push(filter);
    }
    return filters;
  }

  async #buildOne(component: Component<'filter'>, space: string): Promise<Filter | undefined> {
    const { name, keys, location } = component;
    const { log, clock, redact } = this.services;
    const operator = await this.generation.obtain(space, component, (signal) => this.#create(component, space, signal));
    const at = `${basename(location.file)}:${location.line}`;
    return operator && { name, at, operator, timeout: keys.timeout, onError: 'pass', log, clock, redact };
  }

  async #create(
    { name, plugin, options }: Component<'filter'>,
    space: string,
    signal: AbortSignal,
  ): Promise<StatusOperator> {
    const context = createContext(this.services, { name, label: `filter ${name}`, space, signal });
    const operator = await plugin.create(options, context);
    if (typeof operator === 'function') return operator;
    throw new Error(`create must return an RxJS operator, not ${describe(operator)}`);
  }
}
