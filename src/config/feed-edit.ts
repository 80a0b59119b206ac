import { readFileSync, realpathSync } from 'node:fs';
import { type Document, isMap, isSeq, type YAMLMap, type YAMLSeq } from 'yaml';
import { parseOpml, type Subscription, withoutOutline } from '../feed/opml.ts';
import { BadInputError } from '../status/errors.ts';
import { keepComments } from './comments.ts';
import { freeName, literally, replaceFile, saveConfig } from './edit.ts';
import { insertEntry } from './insert.ts';
import type { Config, InputConfig } from './load.ts';
import { rewriteInput } from './rewrite.ts';
import type { RssOptions } from './subscriptions.ts';

/** The new settings of a feed. An empty title restores the title that the feed gives itself. */
export interface FeedChanges {
  title?: string;
  folders?: string[];
  timeline?: string;
}

/** A config as it is written, with its variables unexpanded. */
type UnexpandedConfig = { inputs: Record<string, RssOptions & { was?: unknown }> };

/** Where the config has a feed. */
export interface FeedPlace {
  input: InputConfig;
  /** Tells whether an address from the input's options belongs to this feed. */
  isIts(url: string): boolean;
  /** Whether the input has no other feed. */
  isOnly: boolean;
  title: string | undefined;
  folders: string[];
}

/** Changes a feed in the config's file, or without `changes` removes it. */
export async function changeFeed(config: Config, place: FeedPlace, changes?: FeedChanges): Promise<void> {
  const { input, isIts, isOnly } = place;
  const { opml }: RssOptions = input.plugin.name === 'rss' ? input.options : {};
  if (input.plugin.name !== 'rss' && (!isOnly || changes?.folders?.length)) {
    throw new BadInputError(
      `input "${input.name}" is of type ${input.plugin.name}, so change its feeds in the config by hand`,
    );
  }
  const { timeline, title, folders } = changes ?? {};
  const to = input.keys.to.length === 1 && input.keys.to[0] === timeline ? undefined : timeline;
  const isRelabelled = title !== undefined || folders !== undefined;
  if (changes && !isRelabelled && to === undefined) return;
  const list = opml === undefined ? undefined : { file: realpathSync(opml), bytes: readFileSync(opml) };
  const outlined = list && parseOpml(list.bytes).feeds.find(({ url }) => isIts(url));
  const outline = list && outlined && withoutOutline(list.bytes, isIts);
  // `to` applies to a whole input, so a feed that shares its input moves to a new input of its own.
  const leaves = to !== undefined && (!isOnly || opml !== undefined);

  let { text, value } = rewriteInput(config.source.text, input.name, (node, document) => {
    if (leaves) return new RssInput(node, document, place).change(undefined, outlined?.url);
    if (to !== undefined) node.set('to', document.createNode(literally(to)));
    if (changes && !isRelabelled) return true;
    if (input.plugin.name === 'rss') return new RssInput(node, document, place).change(changes, outlined?.url);
    setOrDelete(node, document, 'title', title);
    return changes !== undefined;
  });
  text = keepComments(config.source.text, text);
  if (leaves) {
    const own = ownInput(config, place, { title, folders, timeline: to }, outlined);
    const name = freeName(titleIn(own) || input.name, config);
    text = insertEntry(text, 'inputs', name, own);
    value = { ...(value as UnexpandedConfig), inputs: { ...(value as UnexpandedConfig).inputs, [name]: own } };
  }
  await saveConfig(config, text, value);
  // An OPML file cannot say all that the config can, so a feed that is changed moves out of it.
  if (outline) replaceFile(list.file, list.bytes, outline, 'the OPML file');
}

/** An input for one feed of an `rss` input. It has that input's other keys as they are written, so no secret is spelt out. */
function ownInput(config: Config, place: FeedPlace, changes: FeedChanges, outlined?: Subscription): RssOptions {
  const { name, options } = place.input;
  const {
    url,
    title,
    urls = [],
    opml,
    tags = [],
    was,
    ...shared
  } = (config.source.value as UnexpandedConfig).inputs[name] ?? {};
  const expanded: RssOptions = options;
  const mentions: Partial<Subscription>[] = [
    ...(expanded.url !== undefined && place.isIts(expanded.url) ? [{ url, title }] : []),
    ...urls
      .filter((_, index) => isItem(expanded.urls?.[index], place))
      .map((item) => (typeof item === 'string' ? { url: item } : item)),
    ...(outlined ? [literally(outlined)] : []),
  ];
  const given = literally(changes);
  const ownTitle = given.title ?? mentions.find((mention) => mention.title)?.title;
  const ownTags = given.folders ?? [...new Set([tags, ...mentions.map((mention) => mention.tags ?? [])].flat())];
  const feed = { ...mentions[0], title: ownTitle || undefined, tags: ownTags[0] && ownTags };
  // These keys must stay on the feed's item in `urls`. On the input they would replace the shared keys, not combine
  // with them.
  const staysItem = ['headers', 'every', 'enabled'].some((key) => key in feed);
  return JSON.parse(JSON.stringify({ ...shared, ...(staysItem ? { urls: [feed] } : feed), to: given.timeline }));
}

function titleIn({ title, urls: [item] = [] }: RssOptions): string | undefined {
  return typeof item === 'object' ? item.title : title;
}

/** The node of an `rss` input, in which a feed may be the `url`, an item of `urls`, or in the OPML file. */
class RssInput {
  readonly #options: RssOptions;

  constructor(
    private readonly node: YAMLMap,
    private readonly document: Document,
    private readonly place: FeedPlace,
  ) {
    this.#options = place.input.options;
  }

  /** Returns whether any feed is left. */
  change(changes: FeedChanges | undefined, outlinedUrl: string | undefined): boolean {
    const { node, document, place } = this;
    const { url, urls = [], opml, tags: shared = [] } = this.#options;
    const isMain = url !== undefined && place.isIts(url);
    if (isMain && urls.length === 0 && opml === undefined) {
      setOrDelete(node, document, 'title', changes?.title);
      setOrDelete(node, document, 'tags', changes?.folders);
      return changes !== undefined;
    }

    const list = this.#list();
    const own = list.items.filter((_, index) => isItem(urls[index], place));
    if (isMain) own.unshift(this.#moveMainTo(list));
    const [item = outlinedUrl && this.#append(list, literally(outlinedUrl)), ...repeats] = own;
    list.items = list.items.filter((other) => !repeats.includes(other) && (changes !== undefined || other !== item));
    if (changes && item) {
      const { title = place.title ?? '', folders = place.folders } = changes;
      const lost = shared.filter((tag) => !folders.includes(tag));
      if (lost.length > 0) this.#handDown(list, lost, item);
      const map = this.#asMap(list, item);
      setOrDelete(map, document, 'title', title);
      setOrDelete(
        map,
        document,
        'tags',
        folders.filter((tag) => !shared.includes(tag)),
      );
    }
    if (list.items.length === 0) node.delete('urls');
    return ['url', 'urls', 'opml'].some((key) => node.has(key));
  }

  /** Takes tags off the input, and gives them to each of its feeds but one. */
  #handDown(list: YAMLSeq, tags: string[], except: unknown): void {
    const { node, document } = this;
    if (node.has('opml'))
      throw new BadInputError(
        `"${tags[0]}" is a tag of the whole input "${this.place.input.name}", so change that by hand`,
      );
    if (node.has('url')) this.#moveMainTo(list);
    for (const item of list.items.filter((other) => other !== except)) {
      const map = this.#asMap(list, item);
      const written = [map.toJS(document).tags ?? []].flat();
      map.set('tags', document.createNode([...literally(tags), ...written], { flow: true }));
    }
    setOrDelete(
      node,
      document,
      'tags',
      this.#options.tags?.filter((tag) => !tags.includes(tag)),
    );
  }

  #list(): YAMLSeq {
    const written = this.node.get('urls', true);
    if (isSeq(written)) return written;
    const list = this.document.createNode([]) as YAMLSeq;
    this.node.set('urls', list);
    return list;
  }

  #moveMainTo(list: YAMLSeq): unknown {
    const item = this.#append(list, { url: this.node.get('url', true), title: this.node.get('title', true) });
    this.node.delete('url');
    this.node.delete('title');
    return item;
  }

  #append(list: YAMLSeq, value: unknown): unknown {
    list.add(this.document.createNode(value));
    return list.items.at(-1);
  }

  #asMap(list: YAMLSeq, item: unknown): YAMLMap {
    if (isMap(item)) return item;
    const { commentBefore, spaceBefore } = item as YAMLMap;
    Object.assign(item as YAMLMap, { commentBefore: null, spaceBefore: false });
    const map = Object.assign(this.document.createNode({ url: item }) as YAMLMap, { commentBefore, spaceBefore });
    list.items[list.items.indexOf(item)] = map;
    return map;
  }
}

function isItem(item: NonNullable<RssOptions['urls']>[number] | undefined, { isIts }: FeedPlace): boolean {
  return item !== undefined && isIts(typeof item === 'string' ? item : item.url);
}

/** Leaves the key alone if there is no value, and deletes it for an empty one. */
function setOrDelete(map: YAMLMap, document: Document, key: string, value: string | string[] | undefined): void {
  if (value?.length) map.set(key, document.createNode(literally(value), { flow: true }));
  else if (value !== undefined) map.delete(key);
}
