import { type Batch, defineFilter, demote, type Memory, mapWithMemory, type Status } from 'busybird';
import { keyMaker } from './keys.ts';
import { BatchCandidates, type Candidate, isReused, type Original } from './originals.ts';

export default defineFilter({
  name: 'dedupe',
  description: 'Catches a status that an earlier one has already brought, across feeds and restarts.',
  details: `Links are compared without scheme, \`www.\`, fragment, trailing slash and tracking parameters, and texts without
letter case, spacing and punctuation. A status with no link or text is no duplicate, nor is one that comes again with
the same id. To catch duplicates across inputs, put it in the timeline that they share.

Once a feed gives one link to several titles, as changelogs and podcasts do, a duplicate needs the title too. A status
that a later filter drops is no original.`,
  example: `type: dedupe
by: link
within: 7d`,
  options: {
    type: 'object',
    properties: {
      by: { type: 'string', format: 'template', default: 'link', description: '`link`, `text` or a template.' },
      within: { type: 'string', format: 'interval', default: '30d', description: 'How long the first one counts.' },
      action: { enum: ['drop', 'ack', 'lower'], default: 'drop', description: '`lower` takes 1 off its level.' },
    },
  },
  create({ by, within, action }, { state, main }) {
    const keyOf = keyMaker(by, main);
    const batches = new WeakMap<Batch, BatchCandidates>();

    const enter = (status: Status, batch: Batch): string => {
      const candidates = batches.get(batch) ?? new BatchCandidates(by.text === 'link');
      batches.set(batch, candidates);
      return status.busybird?.previous_text === undefined ? candidates.add(status, keyOf(status)) : '';
    };

    return mapWithMemory(state, enter, async (status, memory, batch) => {
      const candidate = batches.get(batch)?.of(status) as Candidate;
      const original = await originalOf(candidate, memory, batch, within);
      if (!original) return status;
      const from = original.source ? ` from ${original.source}` : '';
      batch.note(status, `a duplicate of ${original.id ?? 'an earlier status'}${from}`);
      return demote(status, action, batch.time);
    });
  },
});

/**
 * Returns the earlier status that the candidate duplicates. If there is none, the candidate is remembered as an
 * original, unless a later filter drops it.
 */
async function originalOf(
  candidate: Candidate,
  memory: Memory,
  batch: Batch,
  within: number,
): Promise<Original | undefined> {
  const { status, key, narrowKey, feed, title, isLink } = candidate;
  const recall = async (name: string): Promise<Original | undefined> => {
    const original = await memory.get<Original>(name);
    return original && Math.abs(batch.time - original.time) < within ? original : undefined;
  };
  const learn = (name: string, original: Original, ifKept = false): Promise<void> =>
    memory.set(name, original, { ttl: original.time + within - batch.time, ifKept });
  const isItself = (original?: Original): boolean => status.id != null && original?.id === status.id;

  const known = await recall(key);
  if (isItself(known)) return undefined;
  const own = { id: status.id, source: status.busybird?.source, time: batch.time };
  const isShared =
    candidate.isShared || known?.isShared || (known && !batch.editOf(status) && isReused(candidate, known));
  if (isShared) await learn(key, { ...(known ?? own), isShared, time: batch.time });
  const hasItsTitle = Object.values(known?.titles ?? {}).includes(title);
  const original = isShared && !hasItsTitle ? await recall(narrowKey) : known;
  if (isItself(original)) return undefined;

  if (!original)
    await learn(isShared ? narrowKey : key, { ...own, titles: isLink ? { [feed ?? '']: title } : undefined }, true);
  else if (!isShared && feed !== undefined && original.titles)
    await learn(key, { ...original, titles: { ...original.titles, [feed]: title } });
  return original;
}
