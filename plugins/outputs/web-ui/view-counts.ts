import { type Main, selectArrivals } from 'busybird';
import { addressOfView, savedViews, type ViewName, viewOf } from './views.ts';

/** Each of these counts needs a search, so counting stops at this number. */
const MOST_COUNTED = 999;

/** How many statuses are starred, and how many are unread in each saved view, by the view's address. */
export async function viewCounts(main: Main): Promise<Record<string, string>> {
  const names: ViewName[] = [{ starred: true }, ...Array.from(savedViews(main).keys(), (saved) => ({ saved }))];
  return Object.fromEntries(
    await Promise.all(names.map(async (name) => [addressOfView(name), await countIn(name, main)])),
  );
}

async function countIn(name: ViewName, main: Main): Promise<string> {
  const { parsed: query, timelines } = viewOf(name, main);
  const ackState = name.starred ? 'any' : 'unacked';
  let count = 0;
  for await (const _ of selectArrivals(main.storage, {
    query,
    ackState,
    timelines: timelines.map((one) => one.name),
  })) {
    if (++count > MOST_COUNTED) return `${MOST_COUNTED}+`;
  }
  return `${count}`;
}
