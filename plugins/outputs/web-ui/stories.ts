import { foldStories, type Main, selectArrivals } from 'busybird';
import type { ListedStatus } from './paging.ts';
import { term } from './views.ts';

/** In milliseconds. While the index is far behind, a page does without some of its stories rather than wait. */
const PATIENCE = 500;
const LONGEST_QUERY = 1000;

/** The later reports of the stories that these statuses began, by the id of the first, in the order in which they came. */
export async function laterReports(ids: string[], main: Main): Promise<Map<string, ListedStatus[]>> {
  const signal = AbortSignal.timeout(PATIENCE);
  const reports = new Map<string, ListedStatus[]>();
  for (const text of queriesFor(ids)) {
    for await (const { timeline, status } of selectArrivals(main.storage, { query: main.parseQuery(text), signal })) {
      const story = String(status.busybird?.story);
      reports.set(story, [{ timeline, status }, ...(reports.get(story) ?? [])]);
    }
  }
  return reports;
}

/** Of a report that is in several timelines, keeps one copy: the one in the given timeline, if there is one. */
export function onceEach(reports: ListedStatus[], timeline: string): ListedStatus[] {
  const chosen = new Map<string, ListedStatus>();
  for (const report of reports) {
    if (report.timeline === timeline || !chosen.has(report.status.id)) chosen.set(report.status.id, report);
  }
  return [...chosen.values()];
}

/** Such as `also in 3 feeds`, or nothing. */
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
