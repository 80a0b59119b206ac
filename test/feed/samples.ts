import { readFileSync } from 'node:fs';
import { type Feed, type ParseOptions, parseFeed } from '../../src/feed/parse.ts';
import type { Status } from '../../src/status/status.ts';

export interface Case {
  file: string;
  kind: string;
  contentType: string;
  entries: { text?: string; textStartsWith?: string; link?: string; createdAt?: string; author?: string }[];
}

export const ORIGIN = 'https://feeds.example.net';
export const NOW = Date.UTC(2026, 0, 1);
export const CASES: Case[] = JSON.parse(fixture('cases.json').toString());

export function fixture(file: string): Buffer {
  return readFileSync(new URL(`../fixtures/feeds/${file}`, import.meta.url));
}

export function parse(body: string | Uint8Array, options: Partial<ParseOptions> = {}): Feed {
  const bytes = typeof body === 'string' ? Buffer.from(body) : body;
  return parseFeed(bytes, { url: `${ORIGIN}/feed.xml`, now: NOW, ...options });
}

export function rss(channel: string, attributes = ''): string {
  return `<rss version="2.0" ${attributes}><channel><title>Site</title>${channel}</channel></rss>`;
}

export function atom(feed: string, attributes = ''): string {
  return `<feed xmlns="http://www.w3.org/2005/Atom" ${attributes}><title>Site</title>${feed}</feed>`;
}

export function jsonFeed(...items: unknown[]): string {
  return JSON.stringify({ version: 'https://jsonfeed.org/version/1.1', title: 'Site', items });
}

/** The status of an RSS item with these fields. */
export function item(fields: string, attributes = ''): Status {
  return parse(rss(`<item>${fields}</item>`, attributes)).statuses[0] ?? {};
}

/** The status of an Atom entry with these fields. */
export function entry(fields: string, attributes = ''): Status {
  return parse(atom(`<entry>${fields}</entry>`, attributes)).statuses[0] ?? {};
}

export function textsOf(body: string | Uint8Array): (string | undefined)[] {
  return parse(body).statuses.map((status) => status.text);
}
