import {
  type Batch,
  defineFilter,
  demote,
  mapWithMemory,
  type Status,
  truncate,
  variablesOf,
  withBusybird,
} from 'busybird';
import { Comparison } from './comparison.ts';
import { RecentReports } from './recent.ts';
import { reportOf, type StoryReport } from './report.ts';
import { Stories } from './stories.ts';

const WORDS_SHOWN = 8;

/** The first status of a story that a timeline has kept. */
interface First {
  id: string;
  feedTitle: string;
  report: StoryReport;
}

export default defineFilter({
  name: 'same-story',
  description: 'Folds the reports that other feeds bring of one event under the first, whatever their headlines.',
  details: `A later report gets \`busybird.story\`, the id of the first, and is never dropped. Put it in the timeline that the feeds
share. [One story once](../same-story.md) tells how it compares, and how well.`,
  example: `type: same-story
within: 48h
action: ack`,
  options: {
    type: 'object',
    properties: {
      within: {
        type: 'string',
        format: 'interval',
        default: '72h',
        description: 'How far the `created_at` of a report may be from that of the first.',
      },
      threshold: {
        type: 'number',
        exclusiveMinimum: 0,
        maximum: 1,
        default: 0.24,
        description: 'How alike reports must be. A higher one folds fewer, and makes fewer mistakes.',
      },
      action: {
        enum: ['lower', 'ack', 'mark'],
        default: 'lower',
        description: 'For a later report. `lower` takes 1 off its level, and `mark` only sets `busybird.story`.',
      },
    },
  },
  create({ within, threshold, action }, { state, main }) {
    // Reports are remembered for twice `within`, because a feed that was down delivers its reports late.
    const recent = new RecentReports(new Stories(within, threshold), state, 2 * within);
    const reports = new WeakMap<Status, StoryReport>();

    const fold = (status: Status, story: string, { time }: Batch): Status[] => {
      const marked = withBusybird(status, { story });
      return action === 'mark' ? [marked] : demote(marked, action, time);
    };

    const enter = async (status: Status, batch: Batch): Promise<string> => {
      if (batch.editOf(status)) return `edit ${status.id}`;
      const report = await recent.place(reportOf(status, batch.time), batch);
      reports.set(status, report);
      return `story ${report.story}`;
    };

    return mapWithMemory(state, enter, async (status, memory, batch) => {
      const report = reports.get(status);
      if (!report) {
        const story = batch.editOf(status)?.earlier?.busybird?.story;
        return story === undefined ? status : fold(status, story, batch);
      }
      const id = batch.idOf(status);
      const first = await memory.get<First>(memory.key);
      await recent.save(report, memory);
      if (first && first.report.name !== report.name && first.id !== id) {
        batch.note(status, explain(report, first));
        return fold(status, first.id, batch);
      }
      const own: First = { id, feedTitle: variablesOf(status, undefined, main).feed, report };
      await memory.set(memory.key, own, { ttl: recent.span, ifKept: true });
      return status;
    });
  },
});

function explain(report: StoryReport, { id, feedTitle, report: first }: First): string {
  const words = new Comparison(report, first).shared.slice(0, WORDS_SHOWN).join(', ');
  const from = feedTitle && ` from ${feedTitle}`;
  return `the same story as "${truncate(first.title, 100)}"${from} (${id})${words && `; they share ${words}`}`;
}
