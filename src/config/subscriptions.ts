import { readFileSync } from 'node:fs';
import { parseOpml, type Subscription } from '../feed/opml.ts';
import type { Config } from './load.ts';

export interface RssOptions {
  url?: string;
  title?: string;
  urls?: (string | { url: string; title?: string; tags?: string[] })[];
  opml?: string;
  tags?: string[];
}

/** Every feed that the config's `rss` inputs poll, with the name of its input. */
export function subscriptionsOf(config: Config): (Subscription & { input: string })[] {
  return config.inputs.flatMap(({ name: input, plugin, options }) => {
    if (plugin.name !== 'rss') return [];
    const { url, title = input, urls = [], opml, tags = [] }: RssOptions = options;
    const feeds = [
      ...(url ? [{ url, title }] : []),
      ...urls.map((feed) => (typeof feed === 'string' ? { url: feed } : feed)),
      ...(opml ? parseOpml(readFileSync(opml)).feeds : []),
    ];
    return feeds.map((feed: Partial<Subscription> & { url: string }) => ({
      ...feed,
      input,
      tags: [...tags, ...(feed.tags ?? [])],
    }));
  });
}

/** The input that already polls each feed, whatever its scheme, fragment or final slash. */
export function inputFinder(config: Config): (url: string) => string | undefined {
  const inputs = new Map(subscriptionsOf(config).map(({ url, input }) => [bareAddress(url), input]));
  return (url) => inputs.get(bareAddress(url));
}

/** An address without its scheme, fragment and final slash. */
export function bareAddress(url: string): string {
  return url.replace(/^https?:|\/?(?:#.*)?$/g, '');
}

export function hasTimeline({ timelines }: Config, name: string): boolean {
  return timelines.some((timeline) => timeline.name === name);
}

/** `home`, unless the config has other timelines and not that one. */
export function defaultTimeline({ timelines }: Config): string {
  return (timelines.find(({ name }) => name === 'home') ?? timelines[0])?.name ?? 'home';
}
