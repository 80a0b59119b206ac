import type { HeldSelection, HeldStatus, Router } from '../../../plugin/router.ts';
import type { StatusStorage } from '../../../storage/contract.ts';
import type { Main } from '../../../timeline/main.ts';
import { allWaiting, releaseEarly, rulesMeant } from '../../windows/waiting.ts';
import type { Windows } from '../../windows/windows.ts';
import { timelineNamed } from './named.ts';

export interface HeldControlsDeps {
  main: Main;
  storage: StatusStorage;
  windows: Windows;
}

type HeldControls = Pick<Router, 'getHeld' | 'releaseHeld'>;

/** Lists the statuses that wait in windows, and releases them early. */
export function heldControls({ main, storage, windows }: HeldControlsDeps): HeldControls {
  /** Throws if the selection names an unknown timeline or rule. */
  function holdingRules(selection: HeldSelection): Promise<string[]> {
    if (selection.timeline !== undefined) timelineNamed(main, selection.timeline);
    return rulesMeant(storage, windows, selection);
  }

  return {
    async getHeld({ timeline, rule } = {}, { count = Infinity, after } = {}) {
      const rules = await holdingRules({ timeline, rule });
      const found: HeldStatus[] = [];
      for await (const { steps: _, ...held } of allWaiting(storage, windows, rules, after)) {
        // A page does not end between the timelines of one status.
        if (found.length >= count && held.key !== found.at(-1)?.key) break;
        if ((timeline ?? held.timeline) === held.timeline) found.push(held);
      }
      return found;
    },

    async releaseHeld(selection = {}) {
      return releaseEarly(storage, windows, await holdingRules(selection));
    },
  };
}
