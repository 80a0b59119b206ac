import type { Component } from '../../config/component.ts';
import type { Condition } from '../../flow/filter.ts';
import type { FeedNames } from '../../status/feed.ts';

export function isCondition(option: unknown): option is Condition {
  return typeof option === 'function' && 'text' in option;
}

/** A config belongs to no router. This gives a copy of a component whose conditions read one router's feed names. */
export function withFeedNames<C extends Component>(component: C, names: FeedNames): C {
  return { ...component, options: bound(component.options, names), keys: bound(component.keys, names) };
}

/** A value that holds no condition is returned as it is. */
function bound(value: unknown, names: FeedNames): unknown {
  if (isCondition(value)) return value.withFeedNames?.(names) ?? value;
  if (typeof value !== 'object' || value === null) return value;
  const changes = Object.entries(value).flatMap(([key, item]) => {
    const copy = bound(item, names);
    return Object.is(copy, item) ? [] : [[key, copy]];
  });
  if (changes.length === 0) return value;
  return Object.assign(Array.isArray(value) ? [...value] : { ...value }, Object.fromEntries(changes));
}
