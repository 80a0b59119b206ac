import { statSync } from 'node:fs';
import { validateHeaderValue } from 'node:http';
import { homedir } from 'node:os';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { compileCondition, type Evaluate } from '../expression/condition.ts';
import type { Lists } from '../expression/lists.ts';
import { compilePattern } from '../expression/pattern.ts';
import { compileHeaderTemplate, compileUrlTemplate } from '../expression/request-templates.ts';
import { compileTemplate, literalTemplate, type Template } from '../expression/template.ts';
import type { Condition } from '../flow/filter.ts';
import { checkCertificateFile, checkKeyFile } from '../network/pem.ts';
import { parseQuery } from '../query/query.ts';
import { messageOf } from '../status/errors.ts';
import type { FeedNames } from '../status/feed.ts';
import type { Status } from '../status/status.ts';
import { parseEndpoint } from '../system/address.ts';
import type { Clock } from '../system/clock.ts';
import { cronSchedule } from '../system/schedule.ts';
import { offsetIn } from '../system/zone.ts';
import { parseDuration, parseHours, parseRate, parseSize } from '../text/units.ts';
import { unknown } from '../text/unknown.ts';

/** What a value may refer to. */
export interface FormatContext {
  folder: string;
  timelines: readonly string[];
  chains: readonly string[];
  lists: Lists;
  clock: Clock;
  /** Logs a line that starts with the value's place. */
  warn(message: string): void;
}

/** Checks a string and returns what it stands for. An error's `offset`, if any, points into the string. */
type Format = (text: string, surroundings: FormatContext) => unknown;

/** Addresses and header values may be secret, so their errors do not quote them. */
export const FORMATS: Record<string, Format> = {
  duration: parseDuration,
  interval: toInterval,
  rate: parseRate,
  hours: parseHours,
  schedule: (text) => (/^@|[*?]|(\S+\s+){4}/.test(text) ? toCron(text) : toInterval(text)),
  size: parseSize,
  path: (text, { folder }) => toPath(text, folder),
  file: toFile,
  certificate: (text, surroundings) => checkCertificateFile(toFile(text, surroundings)),
  'private-key': (text, surroundings) => checkKeyFile(toFile(text, surroundings)),
  endpoint: (text, { folder }) => parseEndpoint(text, (path) => toPath(path, folder)),
  template: compileTemplate,
  'url-template': compileUrlTemplate,
  'header-template': toHeaderTemplate,
  pattern: compilePattern,
  condition: (text, surroundings) => toCondition(text.trim(), compileCondition(text, surroundings.lists), surroundings),
  query(text, { clock, timelines }) {
    parseQuery(text, { now: clock.now(), zone: 'UTC', timelines, feeds: new Map() });
    return text;
  },
  url: toWebUrl,
  origin(text) {
    const url = URL.parse(text);
    if (text === '*' || (url?.host && url.pathname.length <= 1)) return url ? `${url.protocol}//${url.host}` : text;
    return fail(`"${text}" is not an origin; write one such as https://example.org, or "*"`);
  },
  'url-path': (text) => new URL(`http://host/${text.split('/').filter(Boolean).join('/')}`).pathname,
  location(text, { folder }) {
    if (text.startsWith('file:')) return new URL(text).href;
    if (/^feed:/i.test(text))
      return toWebUrl(text.replace(/^feed:(?:https?:)?/i, (scheme) => scheme.slice(5) || 'http:'));
    return /^\s*[a-z][a-z\d+.-]+:/i.test(text) ? toWebUrl(text) : pathToFileURL(toPath(text, folder)).href;
  },
  header: toHeader,
  timeline: (name, { timelines }) => (timelines.includes(name) ? name : fail(unknown('timeline', name, timelines))),
  chain: (name, { chains }) => (chains.includes(name) ? name : fail(unknown('chain', name, chains))),
  cron: toCron,
  'time-zone'(text) {
    attempt(
      () => offsetIn(text, 0),
      `"${text}" is not a time zone; write local, UTC, +0900 or a name such as Asia/Tokyo`,
    );
    return text;
  },
};

function toInterval(text: string): number {
  return parseDuration(text) || fail('it must be longer than 0');
}

function toHeader(text: string): string {
  attempt(
    () => validateHeaderValue('name', text),
    'a header can hold neither line breaks nor characters beyond Latin-1',
  );
  return text;
}

/** Braces in a header may be part of a password, or meant for the receiver, so invalid Liquid is not reported. */
function toHeaderTemplate(text: string, { warn }: FormatContext): Template {
  const template = compileHeaderTemplate(text);
  if (!template && text.includes('{{')) warn('this header is not a Liquid template, so it is sent as it is written');
  return template ?? literalTemplate(toHeader(text));
}

function toCron(text: string): string {
  cronSchedule(text, () => 'UTC');
  return text;
}

function toCondition(text: string, evaluate: Evaluate, surroundings: FormatContext, names?: FeedNames): Condition {
  const { clock, warn } = surroundings;
  const test = (status: Status): boolean => {
    try {
      return evaluate(status, clock.now(), names);
    } catch (error) {
      if (!condition.failures)
        warn(`a condition failed, which counts as no match and is logged only once: ${messageOf(error)}`);
      condition.failures ??= new WeakMap();
      condition.failures.set(status, messageOf(error));
      return false;
    }
  };
  const condition: Condition = Object.assign(test, {
    text,
    lists: evaluate.lists,
    withFeedNames: (own: FeedNames) => toCondition(text, evaluate, surroundings, own),
    withClock: (own: Clock) => toCondition(text, evaluate, { ...surroundings, clock: own }, names),
  });
  return condition;
}

function toPath(text: string, folder: string): string {
  return text === '' ? fail('it is empty') : resolve(folder, text.replace(/^~(?=\/|$)/, homedir));
}

function toFile(text: string, { folder }: FormatContext): string {
  const path = toPath(text, folder);
  return statSync(path, { throwIfNoEntry: false })?.isFile() ? path : fail(`there is no file ${path}`);
}

function toWebUrl(text: string): string {
  const url = URL.parse(text);
  return url && /^https?:$/.test(url.protocol)
    ? url.href
    : fail('it must be an address that starts with http:// or https://');
}

function attempt(check: () => unknown, message: string): void {
  try {
    check();
  } catch {
    fail(message);
  }
}

function fail(message: string): never {
  throw new Error(message);
}
