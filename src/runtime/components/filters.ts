import { basename } from 'node:path';
import { type Component, namesOf } from '../../config/component.ts';
import type { Filters } from '../../config/load.ts';
import type { PendingBatch } from '../../flow/batch.ts';
import type { Filter, StatusOperator } from '../../flow/filter.ts';
import { TicketSemaphore } from '../../flow/scheduler.ts';
import { chainOf, workOf } from '../../flow/work.ts';
import type { Client } from '../../http/client/client.ts';
import { tlsOptionsOf } from '../../network/tls.ts';
import type { Measurement } from '../../plugin/router.ts';
import { describe } from '../../status/errors.ts';
import { feedIdOf, type Status } from '../../status/status.ts';
import type { StatusStorage } from '../../storage/contract.ts';
import type { Clock } from '../../system/clock.ts';
import type { Logger } from '../../system/log.ts';
import { unknown } from '../../text/unknown.ts';
import type { Main } from '../../timeline/main.ts';
import { isCondition, withFeedNames } from '../contexts/conditions.ts';
import type { Contexts } from '../contexts/contexts.ts';
import type { KnownRule, RuleBinding, RuleList } from '../names/rules.ts';
import type { Instances } from './instances.ts';

export interface FilterDeps {
  contexts: Contexts;
  main: Main;
  log: Logger;
  clock: Clock;
  redact: (text: string) => string;
  measure: (measurement: Measurement) => void;
  clientOfFeed(id: string): Client | undefined;
  isPreview: boolean;
  history: StatusStorage;
  timelinesOfRule(id: string): string[];
}

/** Makes the filters of timelines and inputs from their declarations. */
export class FilterBuilder {
  constructor(
    private readonly deps: FilterDeps,
    private readonly instances: Instances,
    private readonly chains: Map<string, Filters>,
    private readonly rules: RuleBinding,
  ) {}

  /** `owner` identifies the timeline or input, and stays the same when that is renamed. */
  build(declared: Filters, owner: string): Promise<Filter[]> {
    return this.#buildList(declared, { key: owner, owner });
  }

  async #buildList(declared: Filters, list: RuleList): Promise<Filter[]> {
    const filters: Filter[] = [];
    for (const [component, rule] of this.rules.bind(list, declared)) {
      const filter = await this.#buildOne(withFeedNames(component, this.deps.main.feedNames), rule);
      if (filter) filters.push(filter);
    }
    return filters;
  }

  async #buildOne(component: Component<'filter'>, rule: KnownRule): Promise<Filter | undefined> {
    const { name, keys, location, references } = component;
    const { log, clock, redact, measure } = this.deps;
    // What a chain holds may have changed, so a filter that uses one is made anew on each reload.
    const reusable = namesOf(references, 'chain').length === 0;
    // A reload that keeps the operator keeps its slots too, and the conditions that the operator was given.
    const create = async (signal: AbortSignal): Promise<Pick<Filter, 'operator' | 'slots' | 'conditions'>> => {
      // A disabled rule stays in the list as an empty chain. It has no windows, so the statuses that it held are
      // released.
      const operator = component.isEnabled ? await this.#create(component, rule, signal) : chainOf([]);
      const conditions = Object.values(component.options).flat().filter(isCondition);
      return { operator, slots: new TicketSemaphore(workOf(operator).concurrency ?? 1), conditions };
    };
    const instance = await this.instances.obtain(`filter ${rule.id}`, component, create, reusable);
    if (!instance) return undefined;
    const at = `${basename(location.file)}:${location.line}`;
    const { when, timeout, on_error: onError } = keys;
    const observe: Filter['observe'] = (measured) => measure({ kind: 'filter', filter: name, ...measured });
    return {
      id: rule.id,
      name,
      type: rule.type,
      line: location.line,
      at,
      observe,
      ...instance,
      when: component.isEnabled ? when : undefined,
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
    rule: KnownRule,
    signal: AbortSignal,
  ): Promise<StatusOperator> {
    const http = { tls: keys.tls && tlsOptionsOf(keys.tls) };
    const context = this.deps.contexts.create({
      name,
      label: `filter ${name}`,
      account: `filter ${rule.id}`,
      space: `filter ${rule.place}`,
      signal,
      http,
    });
    const used: string[] = [];
    const chain = (chainName: string): Promise<StatusOperator> => {
      if (!used.includes(chainName)) used.push(chainName);
      // A plugin may use several chains. They are told apart by number, so that renaming a chain loses nothing.
      return this.#chain(chainName, {
        key: `${rule.id} ${used.indexOf(chainName)}`,
        owner: rule.place,
        usedBy: rule.id,
      });
    };
    const httpFor = (status: Status): Client =>
      context.http.borrowingFrom(this.deps.clientOfFeed(feedIdOf(status) ?? ''));
    const { isPreview, history } = this.deps;
    const timelines = (): string[] => this.deps.timelinesOfRule(rule.id);
    const operator = await plugin.create(options, { ...context, httpFor, chain, isPreview, history, timelines });
    if (typeof operator === 'function') return operator;
    throw new Error(`create must return an RxJS operator, not ${describe(operator)}`);
  }

  async #chain(name: string, list: RuleList): Promise<StatusOperator> {
    const declared = this.chains.get(name);
    if (!declared) throw new Error(unknown('chain', name, [...this.chains.keys()]));
    return chainOf(await this.#buildList(declared, list));
  }

  readonly #forward = async (name: string, batch: PendingBatch): Promise<void> => {
    const timeline = this.deps.main.getTimeline(name);
    if (!timeline) throw new Error(`there is no timeline "${name}"`);
    return timeline.join(batch);
  };
}
