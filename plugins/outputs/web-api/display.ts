import { type Context, formatTime, messageOf, parseDate } from 'busybird';
import { DEFAULT_BUILDERS, textOf } from './builders.ts';

/** How the settings of one timeline say its statuses look. */
export interface Display {
  /** A status's date, for people. Empty if it is no date. */
  time(date: unknown): string;
  /** What the builder of that name returns. One that is missing, or throws, gives undefined. */
  build(name: string, ...args: unknown[]): unknown;
}

/** Reads a timeline's settings, which fall back to the application's. */
export function displayFor(timeline: string, { main, log }: Context): Display {
  const setting = (key: string): string | undefined => textOf(main.getTimelineConfig(timeline, key)) || undefined;
  const options = { zone: setting('time_zone'), format: setting('time_format'), locale: setting('time_locale') };
  return {
    time(date) {
      const parsed = parseDate(date);
      return parsed ? formatTime(parsed.time, options) : '';
    },
    build(name, ...args) {
      const builder = main.getTimelineConfig(timeline, name) ?? DEFAULT_BUILDERS[name];
      try {
        return typeof builder === 'function' ? builder(...args) : undefined;
      } catch (error) {
        log.error(`${name} of timeline "${timeline}" failed: ${messageOf(error)}`);
        return undefined;
      }
    },
  };
}
