/** Works out what a config gains from another reader's feeds. */
import { unescape as decodeUserinfo } from 'node:querystring';
import { type Additions, freeName, literally } from '../../config/edit.ts';
import type { Config } from '../../config/load.ts';
import { bareAddress, hasTimeline, subscriptionsOf } from '../../config/subscriptions.ts';
import { digest } from '../../system/digest.ts';
import { collapseSpace } from '../../text/space.ts';
import type { ImportedRule, OldFeed, OldReader } from './old-reader.ts';

const SECRETS_FOLDER = 'secrets';

/** Where a feed is, or will be, in the config. */
export interface FeedPlacement {
  url: string;
  input: string;
  timeline: string;
}

export interface ConfigPlan {
  additions: Additions;
  /** The texts of the files that the additions name, by their paths from the config's folder. */
  secrets: Map<string, string>;
  homes: Map<OldFeed, FeedPlacement>;
  /** How many feeds are added, and how many the config has already. Those are left as they are. */
  added: number;
  known: number;
}

/** Feeds share one input, a line each, unless they need keys that only an input can have. */
export function planConfig(
  config: Config,
  { name, feeds, filters, chains }: Pick<OldReader, 'name' | 'feeds' | 'filters' | 'chains'>,
  timeline: string,
  reservedName?: string,
): ConfigPlan {
  const configured = homesIn(config);
  const names = config.inputs.map((input) => ({ name: input.name }));
  if (reservedName) names.push({ name: reservedName });
  const inputs: Record<string, object> = {};
  const newInput = (title: string): string => {
    const input = freeName(title, { inputs: names });
    names.push({ name: input });
    return input;
  };
  const plan: ConfigPlan = { additions: {}, secrets: new Map(), homes: new Map(), added: 0, known: 0 };
  const urls: (string | object)[] = [];
  let shared: string | undefined;

  for (const feed of feeds) {
    const url = withoutLogin(feed.url);
    let home = configured.get(bareAddress(url));
    if (home) plan.known += 1;
    else if (feed.type) {
      const { title, folders, type } = feed;
      const { filters: rules = [], ...own } = feed.own;
      const labels = literally({ url, title: title || undefined, tags: folders.length > 0 ? folders : undefined });
      const item = { ...labels, ...accessOf(feed, plan.secrets) };
      const isPlain = Object.keys(feed.own).length === 0;
      if (isPlain) shared ??= newInput(name);
      const input = (isPlain && shared) || newInput(title || new URL(url).hostname);
      if (isPlain) urls.push(Object.keys(item).length > 1 ? item : item.url);
      else inputs[input] = { type, ...item, ...literally(own), to: literally(timeline), ...filtersKey(rules, input) };
      home = { url, input, timeline };
      configured.set(bareAddress(url), home);
      plan.added += 1;
    }
    if (home) plan.homes.set(feed, home);
  }
  if (plan.added === 0) return plan;

  const newChains = Object.entries(chains).filter(([chain]) => !config.chains.has(chain));
  plan.additions = {
    timelines: hasTimeline(config, timeline) ? {} : { [timeline]: null },
    chains: Object.fromEntries(newChains.map(([chain, rules]) => [chain, filtersKey(rules, name).filters])),
    inputs: {
      ...(shared && { [shared]: { type: 'rss', to: literally(timeline), ...filtersKey(filters, shared), urls } }),
      ...inputs,
    },
  };
  return plan;
}

export function withoutLogin(address: string): string {
  return address.replace(/^(https?:\/\/)[^/?#]*@/, '$1');
}

function homesIn(config: Config): Map<string, FeedPlacement> {
  const timelines = new Map(config.inputs.map(({ name, keys }) => [name, keys.to[0] as string]));
  const pages = config.inputs.flatMap(({ name: input, plugin, options }) =>
    plugin.name !== 'rss' && typeof options.url === 'string' ? { url: options.url, input } : [],
  );
  return new Map(
    [...pages, ...subscriptionsOf(config)].map(({ url, input }) => [
      bareAddress(withoutLogin(url)),
      { url, input, timeline: timelines.get(input) as string },
    ]),
  );
}

/** Each filter is named after its owner too, so that `why` and `--rule` can tell it from all others. */
function filtersKey(rules: ImportedRule[], owner: string): { filters?: ImportedRule[] } {
  const named = rules.map((rule) => (rule.name ? { ...rule, name: `${owner}: ${rule.name}` } : rule));
  const distinct = new Map(named.map((rule) => [JSON.stringify(rule), rule]));
  return distinct.size > 0 ? { filters: literally([...distinct.values()]) } : {};
}

/** The keys that say how a feed is fetched. Their secret values are added to `secrets`. */
function accessOf(feed: OldFeed, secrets: Map<string, string>): object {
  const { hostname, username, password } = new URL(feed.url);
  const inFile = (kind: string, secret: string): string => {
    const site = `${hostname.replace(/[^\w.-]/g, '')}-${digest(withoutLogin(feed.url)).slice(0, 6)}`;
    const path = `${SECRETS_FOLDER}/${site}.${kind}`;
    secrets.set(path, secret);
    return `\${file:${path}}`;
  };
  const headers: Record<string, string> = {};
  if (feed.userAgent) headers['user-agent'] = literally(collapseSpace(feed.userAgent));
  for (const [name, value] of Object.entries(feed.secretHeaders ?? {}))
    headers[name] = inFile(name, collapseSpace(value));
  const inAddress = { username: decodeUserinfo(username), password: decodeUserinfo(password) };
  const login = feed.login ?? (username || password ? inAddress : undefined);
  // A user name without a password is a token.
  const auth = login?.password
    ? { username: literally(login.username), password: inFile('password', login.password) }
    : login && { username: inFile('username', login.username), password: '' };
  return {
    ...(Object.keys(headers).length > 0 && { headers }),
    ...(auth && { auth }),
    ...(feed.isDisabled && { enabled: false }),
  };
}
