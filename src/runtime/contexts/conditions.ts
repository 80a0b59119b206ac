import type { Component } from '../../config/component.ts';
import type { Condition } from '../../flow/filter.ts';
import type { FeedNames } from '../../status/feed.ts';
import type { Clock } from '../../system/clock.ts';

type Bind = (condition: Condition) => Condition | undefined;

export function isCondition(option: unknown): option is Condition {
  return typeof option === 'function' && 'text' in option;
}

/** A config belongs to no router. This gives a copy of a component whose conditions read one router's feed names. */
export function withFeedNames<C extends Component>(component: C, names: FeedNames): C {
  return withBound(component, (condition) => condition.withFeedNames?.(names));
}

/** A copy of a component whose conditions read this clock, and not the one that the config was loaded with. */
export function withClock<C extends Component>(component: C, clock: Clock): C {
  return withBound(component, (condition) => condition.withClock?.(clock));
}

function withBound<C extends Component>(component: C, bind: Bind): C {
  return { ...component, options: bound(component.options, bind), keys: bound(component.keys, bind) };
}

/** A value that holds no condition is returned as it is. */
function bound(value: unknown, bind: Bind): unknown {
  if (isCondition(value)) return bind(value) ?? value;
  if (typeof value !== 'object' || value === null) return value;
  const changes = Object.entries(value).flatMap(([key, item]) => {
    const copy = bound(item, bind);
    return Object.is(copy, item) ? [] : [[key, copy]];
  });
  if (changes.length === 0) return value;
  return Object.assign(Array.isArray(value) ? [...value] : { ...value }, Object.fromEntries(changes));
}
