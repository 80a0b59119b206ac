import { feedIdOf, levelOf, type Status, storyOf } from './status.ts';

/**
 * Keeps one status for each story in a list, with a remark such as `also in 3 feeds`. That status is the first report,
 * unless the list lacks it or a later report has a higher level. The order is kept, and `index` is the status's
 * position in the original list.
 *
 * @example
 * for (const { status, also } of foldStories(digest)) console.log(status.text, also);
 */
export function foldStories<S extends Status>(statuses: S[]): { status: S; index: number; also: string }[] {
  const stories = new Map<string | undefined, S[]>();
  for (const status of statuses) if (storyOf(status)) stories.set(storyOf(status), []);
  const reportsOf = (status: S): S[] | undefined => stories.get(storyOf(status) ?? status.id);
  for (const status of statuses) reportsOf(status)?.push(status);
  return statuses.flatMap((status, index) => {
    const reports = reportsOf(status) ?? [status];
    const shown = reports.reduce((best, report) => (levelOf(report) > levelOf(best) ? report : best));
    const feeds = new Set(reports.map((report) => feedIdOf(report) ?? report.user?.screen_name));
    return shown === status ? [{ status, index, also: alsoIn(feeds.size - 1) }] : [];
  });
}

function alsoIn(otherFeeds: number): string {
  return otherFeeds > 0 ? `also in ${otherFeeds} ${otherFeeds === 1 ? 'feed' : 'feeds'}` : '';
}
