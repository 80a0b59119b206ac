import { BadInputError } from '../../../status/errors.ts';
import { unknown } from '../../../text/unknown.ts';
import type { Main } from '../../../timeline/main.ts';
import type { Timeline } from '../../../timeline/timeline.ts';

/** Looks up a component by the name that a user gave. Throws, with a "did you mean", if there is none of that name. */
export function named<T>(kind: string, name: string, all: Map<string, T>): T {
  const found = all.get(name);
  if (found === undefined) throw new BadInputError(unknown(kind, name, [...all.keys()]));
  return found;
}

export function timelineNamed(main: Main, name: string): Timeline {
  return named('timeline', name, new Map(main.getAllTimelines().map((known) => [known.name, known])));
}
