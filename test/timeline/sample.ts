import { MemoryStorage, type Status, Timeline, type TimelineOptions } from 'busybird';
import { TestClock } from 'busybird/testing';
import { recordingLog } from '../support/router.ts';

/** A timeline in memory, with its clock and log. `arrived` gives its statuses in the order in which they were stored. */
export function sampleTimeline(options: Partial<TimelineOptions> = {}) {
  const clock = new TestClock();
  const { log, logs } = recordingLog();
  const storage = new MemoryStorage({ clock });
  const timeline = new Timeline({ name: 'home', storage, clock, log, ...options });
  const arrived = async () => (await storage.getArrivals({ count: 10_000 })).map(({ status }) => status);
  return { timeline, storage, clock, logs, arrived, texts: async () => (await arrived()).map(({ text }) => text) };
}

/** A status for each letter, which is its id and its text. */
export const letters = (text: string): Status[] => [...text].map((id) => ({ id, text: id }));

export const shout = (status: Status): Status => ({ ...status, text: status.text?.toUpperCase() });
