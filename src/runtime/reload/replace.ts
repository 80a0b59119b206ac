import { setTimeout } from 'node:timers/promises';
import { scopeOf } from '../../flow/trace.ts';
import type { Main } from '../../timeline/main.ts';
import type { Timeline } from '../../timeline/timeline.ts';
import type { Alerts } from '../alerts/alerts.ts';
import type { Components } from '../components/components.ts';
import type { Owner } from '../windows/rules.ts';
import type { Windows } from '../windows/windows.ts';

/** How long a stop waits for an answer. Cutting a poll or a delivery short loses nothing: it is made again. */
const GRACE = 5000;

interface ApplyDeps {
  main: Main;
  alerts: Alerts;
  windows: Windows;
}

export interface Retiring {
  /**
   * Resolves once the retired inputs and outputs have stopped receiving and sending, so that their successors may
   * start.
   */
  halted: Promise<unknown>;
  /** Resolves once the work that they had in progress is stored. */
  stored: Promise<void>;
}

/** Gives timelines and inputs the settings and filters of the next config, all in one instant. */
export function apply({ main, alerts, windows }: ApplyDeps, next: Components, old?: Components): void {
  const replacing = (before: object = {}, after: object): Record<string, unknown> => ({
    ...Object.fromEntries(Object.keys(before).map((key) => [key, undefined])),
    ...after,
  });
  main.setConfig(replacing(old?.config.settings, next.config.settings));
  alerts.settings = next.config.alerts;
  windows.install(ownersIn(main, next), next.names.timeline.known);
  const oldSettings = new Map(old?.config.timelines.map(({ name, settings }) => [name, settings]));
  for (const [{ name, concurrency, settings }, filters] of next.timelines) {
    // Installing it again puts it in the config's order.
    const timeline = main.uninstallTimeline(name) ?? main.createTimeline(name);
    main.installTimeline(timeline);
    timeline.setConfig(replacing(oldSettings.get(name), settings));
    timeline.setFilters(filters, concurrency, windows.lastStagesOf(name));
  }
  for (const { inputFlow, filters } of next.inputs.values()) inputFlow.setFilters(filters);
}

/** The timelines and inputs, as the owners of windows. */
function ownersIn(main: Main, { timelines, inputs, names }: Components): Owner[] {
  const timelineOf = (name: string): Owner['timelines'][number] => ({ id: names.timeline.of(name), name });
  return [
    ...Array.from(
      timelines,
      ([{ name }, filters]): Owner => ({
        id: `timeline ${names.timeline.of(name)}`,
        scope: scopeOf(name),
        filters,
        timelines: [timelineOf(name)],
        receive: (batch) => main.timeline(name).receive(batch),
      }),
    ),
    ...Array.from(
      inputs,
      ([name, { inputFlow, filters }]): Owner => ({
        id: `input ${names.input.of(name)}`,
        scope: inputFlow.scope,
        filters,
        timelines: inputFlow.to.map(timelineOf),
        receive: (batch) => inputFlow.receive(batch),
      }),
    ),
  ];
}

/** Stops the inputs and outputs that `next` does not keep. */
export function retireInputsAndOutputs(old: Components, next?: Components, grace = GRACE): Retiring {
  const inputs = [...old.inputs].filter(([name, { driver }]) => next?.inputs.get(name)?.driver !== driver);
  const outputs = [...old.outputs].filter(([name, output]) => next?.outputs.get(name) !== output);
  const halted = Promise.all([
    ...inputs.map(([, { driver }]) => driver.halt()),
    ...outputs.map(([, output]) => output.stop()),
  ]);
  const stored = halted.then(() => Promise.all(inputs.map(([, { driver }]) => driver.finish())));
  const abort = async (): Promise<void> => {
    await Promise.race([stored, setTimeout(grace, undefined, { ref: false })]);
    for (const kind of ['input', 'output']) old.instances.abort(next?.instances, kind);
    await stored;
  };
  return { halted, stored: abort() };
}

/** Resolves once the batches that are in the timelines now are stored or refused. */
export async function drain(timelines: Timeline[]): Promise<void> {
  await Promise.all(timelines.map((timeline) => timeline.inFlight.settled()));
}

/**
 * Waits for the batches in the old filters, and then releases everything that `next` does not keep. A timeline that a
 * later reload has brought back stays installed.
 */
export async function retireRest(
  main: Main,
  old: Components,
  next: Components,
  current: () => Components,
): Promise<void> {
  await Promise.all(Array.from(old.inputs.values(), ({ inputFlow }) => inputFlow.inFlight.settled()));
  await drain(main.getAllTimelines());
  const kept = new Set(current().config.timelines.map(({ name }) => name));
  const gone = old.config.timelines.filter(({ name }) => !kept.has(name));
  await drain(gone.flatMap(({ name }) => main.uninstallTimeline(name) ?? []));
  old.instances.abort(next.instances);
}
