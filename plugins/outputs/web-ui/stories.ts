import { foldStories, type Main, selectArrivals } from 'busybird';
import type { ListedStatus } from './paging.ts';
import { term } from './views.ts';

/**
 * In milliseconds. If the search index is far behind, a page leaves out some later reports rather than wait longer than
 * this.
 */
const INDEX_TIMEOUT = 500;
const LONGEST_QUERY = 1000;

/**
 * Finds the later reports of the stories that these statuses began. They are keyed by the id of the first report, and
 * listed in order of arrival.
 */
export async function laterReports(ids: string[], main: Main): Promise<Map<string, ListedStatus[]>> {
  const signal = AbortSignal.timeout(INDEX_TIMEOUT);
  const reports = new Map<string, ListedStatus[]>();
  for (const text of queriesFor(ids)) {
    for await (const { timeline, status } of selectArrivals(main.storage, { query: main.parseQuery(text), signal })) {
      const story = String(status.busybird?.story);
      reports.set(story, [{ timeline, status }, ...(reports.get(story) ?? [])]);
    }
  }
  return reports;
}

/** Keeps one copy of each report that is in several timelines, preferring the copy in the given timeline. */
export function onceEach(reports: ListedStatus[], timeline: string): ListedStatus[] {
  const chosen = new Map<string, ListedStatus>();
  for (const report of reports) {
    if (report.timeline === timeline || !chosen.has(report.status.id)) chosen.set(report.status.id, report);
  }
  return [...chosen.values()];
}

/** Returns a label such as `also in 3 feeds`, or '' if there are no later reports. */
export function remarkOn({ status }: ListedStatus, later: ListedStatus[] = []): string {
  return foldStories([status, ...later.map((report) => report.status)])[0]?.also ?? '';
}

function queriesFor(ids: string[]): string[] {
  const queries: string[] = [];
  for (const own of ids.filter((id) => id.trim()).map((id) => term('story', id))) {
    const longer = `${queries.at(-1)} OR ${own}`;
    if (queries.length > 0 && longer.length <= LONGEST_QUERY) queries[queries.length - 1] = longer;
    else if (own.length <= LONGEST_QUERY) queries.push(own);
  }
  return queries;
}
