import type { PendingBatch } from './batch.ts';
import type { Flow } from './flow.ts';

/** Takes a batch through a Flow and hands the result to `deliver`, and does the same with what its filters postponed. */
export async function pass(
  flow: Flow<PendingBatch>,
  batch: PendingBatch,
  deliver: (filtered: PendingBatch) => unknown,
): Promise<void> {
  const { commit, branch } = batch;
  let start = commit.staged.length;
  const next = async (filtered: PendingBatch): Promise<PendingBatch[]> => {
    await deliver(filtered);
    commit.state.decide(branch, () => commit.trackersKept(start));
    start = commit.staged.length;
    if (filtered.postponed.length > 0 && commit.slice.isUp) await commit.slice.next();
    return filtered.postponed.map(({ filter, items }) => ({
      ...batch,
      items,
      dropped: [],
      postponed: [],
      resumeAt: filter,
      resumesPast: false,
    }));
  };
  try {
    await (flow.isIdleAndEmpty ? deliver(batch) : flow.run(batch, commit.ticket, next));
  } catch (error) {
    branch.refuse();
    throw error;
  }
}
