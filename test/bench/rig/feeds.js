import { API, startScript } from './processes.js';

/** Starts a server of that many feeds, and gives their addresses, spread over 50 hosts. */
export async function serveFeeds(count) {
  const { port } = new URL((await startScript('feed-server.js', count)).url);
  return Array.from({ length: count }, (_, feed) => `http://127.0.0.${1 + (feed % 50)}:${port}/${feed}`);
}

export function pollingConfig(urls, more) {
  return { ...API, inputs: { feeds: { type: 'rss', urls, to: 'home', ...more } } };
}
