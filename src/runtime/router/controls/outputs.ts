import type { Router } from '../../../plugin/router.ts';
import { BadInputError } from '../../../status/errors.ts';
import type { Components } from '../../components/components.ts';
import type { DeliveryLoop } from '../../deliveries/delivery-loop.ts';
import { named } from './named.ts';

export interface OutputControls extends Pick<Router, 'getOutputs' | 'retry'> {
  /** The outputs that deliver, by name. */
  deliveryLoops(): Map<string, DeliveryLoop>;
  /** Throws if there is no output of that name, or if it delivers nothing. */
  deliveryLoop(name: string): DeliveryLoop;
}

/** Shows and steers the deliveries of the outputs that are in service. */
export function outputControls(current: () => Components): OutputControls {
  function deliveryLoops(): Map<string, DeliveryLoop> {
    return new Map([...current().outputs].flatMap(([name, { deliveryLoop: loop }]) => (loop ? [[name, loop]] : [])));
  }

  function deliveryLoop(name: string): DeliveryLoop {
    const loop = named('output', name, current().outputs).deliveryLoop;
    if (loop) return loop;
    throw new BadInputError(`output "${name}" delivers nothing`);
  }

  return {
    deliveryLoops,
    deliveryLoop,
    getOutputs: () => Promise.all(Array.from(deliveryLoops().values(), (loop) => loop.health())),
    retry: async (output) => deliveryLoop(output).retry(),
  };
}
