import { type Batch, defineFilter, levelOf, mapStatus, type Status, variablesOf, withBusybird } from 'busybird';
import { Learner, type TrainingResult } from './learner.ts';
import type { Model } from './model.ts';
import { describeSelfTest, describeTooFew, hasPassed } from './self-test.ts';
import { termsOf } from './terms.ts';

const REASONS_SHOWN = 6;

export default defineFilter({
  name: 'interest',
  description: 'Learns from your stars, and raises the level of the statuses that are most like them.',
  details: `From ten stars on it sets \`busybird.interest\`, the rank of a status from 0 to 1 among recent ones. It raises nothing
until a test on your own stars clearly beats chance, and it never lowers or drops. [Learning from stars](../interest.md) tells how, and how well.`,
  example: `type: interest
share: 0.1
add: 2`,
  options: {
    type: 'object',
    properties: {
      share: {
        type: 'number',
        minimum: 0,
        maximum: 1,
        default: 0.05,
        description: 'About what share of statuses to raise.',
      },
      add: { type: 'integer', minimum: 0, default: 1, description: 'Added to the level of those.' },
    },
  },
  create({ share, add }, context) {
    const learner = new Learner(context);
    // All the statuses of a batch are ranked by the same model.
    const trainings = new WeakMap<Batch, TrainingResult>();

    const mark = (status: Status, interest: number, isRaised: boolean): Status =>
      withBusybird(status, isRaised ? { interest, level: levelOf(status) + add } : { interest });

    const judge = (status: Status, { model }: TrainingResult, batch: Batch): Status => {
      if (!model) return status;
      const interest = Number(model.rank(termsOf(status)).toFixed(4));
      const isAmongBest = add > 0 && interest > 1 - share;
      const isRaised = isAmongBest && hasPassed(model.selfTest);
      if (isRaised) batch.note(status, explain(status, model, variablesOf(status, undefined, context.main).feed));
      else if (isAmongBest) batch.note(status, `it ${describeSelfTest(model.selfTest)}`);
      return mark(status, interest, isRaised);
    };

    const operator = mapStatus(async (status, batch) => {
      // An edited status keeps the rank that it got on arrival, so that an edit cannot take away its raised level.
      const earlier = batch.editOf(status)?.earlier;
      const interest = earlier?.busybird?.interest;
      if (earlier && typeof interest === 'number') return mark(status, interest, levelOf(earlier) > levelOf(status));
      const training = trainings.get(batch) ?? (await learner.recent());
      trainings.set(batch, training);
      return judge(status, training, batch);
    });

    const summarize = async (): Promise<string> => {
      const { stars, model } = await learner.current();
      return model ? describeSelfTest(model.selfTest) : describeTooFew(stars);
    };
    return Object.assign(operator, { summarize });
  },
});

function explain(status: Status, model: Model, feedTitle: string): string {
  const terms = termsOf(status, feedTitle);
  const { reasons, nearest } = model.explain(terms);
  const labels = reasons.slice(0, REASONS_SHOWN).map((term) => terms.labels.get(term));
  const why =
    labels.length > 0 ? `it is like your stars by ${labels.join(', ')}` : 'it is less unlike your stars than most';
  return nearest ? `${why}; the most alike is "${nearest.title}" (${nearest.id})` : why;
}
