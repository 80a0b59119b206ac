import type { Config, TimelineConfig } from '../../config/load.ts';
import type { Filter } from '../../flow/filter.ts';
import { scopeOf } from '../../flow/trace.ts';
import { workOf } from '../../flow/work.ts';
import type { StatusStorage } from '../../storage/contract.ts';
import type { Limiter } from '../../system/limiter.ts';
import { createInput, type InputDeps, type LiveInput } from '../inputs/input.ts';
import { type Names, namesIn } from '../names/names.ts';
import { RuleBinding } from '../names/rules.ts';
import { createOutput, type LiveOutput, type OutputDeps } from '../outputs/output.ts';
import { FilterBuilder, type FilterDeps } from './filters.ts';
import type { Instances } from './instances.ts';

export type FilteredInput = LiveInput & { filters: Filter[] };

interface ComponentDeps extends FilterDeps, InputDeps, OutputDeps {
  storage: StatusStorage;
}

/** All that a config declares, made and ready, but not yet in service. */
export interface Components {
  config: Config;
  instances: Instances;
  timelines: Map<TimelineConfig, Filter[]>;
  inputs: Map<string, FilteredInput>;
  outputs: Map<string, LiveOutput>;
  names: Names;
  rules: RuleBinding;
}

/** Makes every component of a config. Throws a `ConfigError` that names each one that could not be made. */
export async function createComponents(
  deps: ComponentDeps,
  config: Config,
  instances: Instances,
  pollLimiter: Limiter,
): Promise<Components> {
  const names = await namesIn(deps.storage, config);
  const rules = await RuleBinding.read(deps.storage);
  const components: Components = {
    config,
    instances,
    names,
    rules,
    timelines: new Map(),
    inputs: new Map(),
    outputs: new Map(),
  };
  const filters = new FilterBuilder(deps, instances, config.chains, rules);

  for (const timeline of config.timelines) {
    components.timelines.set(
      timeline,
      await filters.build(timeline.filters, `timeline ${names.timeline.of(timeline.name)}`),
    );
  }
  for (const input of config.inputs) {
    const id = names.input.of(input.name);
    const live = await instances.obtain(`input ${input.name} ${id}`, input, (signal) =>
      createInput(deps, input, id, pollLimiter, signal),
    );
    const own = await filters.build(input.filters, `input ${id}`);
    if (live) components.inputs.set(input.name, { ...live, filters: own });
  }
  for (const output of config.outputs) {
    const id = names.output.of(output.name);
    const live = await instances.obtain(`output ${output.name} ${id}`, output, (signal) =>
      createOutput(deps, output, id, signal),
    );
    if (live) components.outputs.set(output.name, live);
  }
  instances.throwIfWrong(deps.redact);
  return components;
}

/** A filter that the config declares. `scope` names the timeline or input that it works in, as in a trace step. */
export type ConfiguredRule = Filter & { id: string; scope: string; timelines: string[] };

/** Every rule, in the order of the config's file. A use of a chain is followed by the chain's rules. */
export function rulesOf({ timelines, inputs }: Components): ConfiguredRule[] {
  const withLinks = (filter: Filter): Filter[] => [filter, ...(workOf(filter.operator).links ?? []).flatMap(withLinks)];
  const owners = [
    ...Array.from(timelines, ([{ name }, filters]) => ({ scope: scopeOf(name), timelines: [name], filters })),
    ...Array.from(inputs.values(), ({ inputFlow: { scope, to }, filters }) => ({ scope, timelines: to, filters })),
  ];
  return owners
    .sort((a, b) => (a.filters[0]?.line ?? 0) - (b.filters[0]?.line ?? 0))
    .flatMap(({ filters, ...owner }) =>
      filters.flatMap(withLinks).map((rule) => ({ ...rule, id: rule.id ?? '', ...owner })),
    );
}
