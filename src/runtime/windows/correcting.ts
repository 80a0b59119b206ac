import type { FilterRun } from '../../flow/filter-run.ts';
import type { BatchItem } from '../../flow/item.ts';
import { advanced, type EditTarget, markStored } from '../../flow/status-tracker.ts';
import type { Status } from '../../status/status.ts';
import type { StatusStorage } from '../../storage/contract.ts';
import { corrected, replacedVersion } from '../../timeline/edits.ts';
import { keepVersions, type Version } from '../../timeline/kept-versions.ts';
import { StateDraft } from './draft.ts';
import { heldEntries, readStatusKey, removalOf, windowKey } from './layout.ts';
import type { WindowRule } from './rules.ts';

/**
 * Applies a batch of edits to the statuses that a rule holds. Resolves with the edits that continue through the
 * filters, because they have other statuses to correct.
 */
export async function correctHeld(
  storage: StatusStorage,
  { route, progress }: WindowRule,
  run: FilterRun,
): Promise<Status[]> {
  const { rule, owner } = route;
  const { clock } = run.filter;
  const draft = new StateDraft(storage, run.batch);
  const waitsHere = ({ heldAs }: EditTarget): boolean => heldAs?.startsWith(`${rule}/`) ?? false;
  const targetsOf = ({ tracker }: BatchItem): EditTarget[] => [...(tracker.edit?.left ?? [])].filter(waitsHere);
  const windows = run.given.flatMap(targetsOf).map(({ heldAs = '' }) => windowKey(rule, readStatusKey(heldAs).window));
  await run.lockKeys(storage, windows);

  const replaced: Version[] = [];
  for (const item of run.given) {
    const { edit } = item.tracker;
    const here = targetsOf(item);
    const { heldAs } = here.find(({ status }) => status.id === item.status.id) ?? here[0] ?? {};
    if (!edit || heldAs === undefined) continue;
    const held = await draft.held(heldAs);
    if (!held) {
      // The status has been released. Its target stays in `left`, so the edit is sent again.
      run.held.add(item.status);
      continue;
    }
    // A status that an input's rule holds is a target in each of the input's timelines.
    const targets = here.filter((target) => target.heldAs === heldAs);
    for (const target of targets) edit.left.delete(target);
    if (edit.left.size === 0) run.held.add(item.status);
    const { status, trace: steps } = corrected(held.status, held.steps, item, clock.now());
    const edited = { ...held, status, steps, progress: advanced(held.progress, progress) };
    draft.write([...removalOf(heldEntries(owner, held)), ...heldEntries(owner, edited)]);
    replaced.push(...targets.map(replacedVersion));
    markStored(item.tracker, status.id);
  }
  draft.write(await keepVersions(storage, clock, replaced));
  draft.addTo(run.batch);
  return run.given.map(({ status }) => status).filter((status) => !run.held.has(status));
}
