/** Classifies the change in an entry that a feed has listed before. */
import type { Facts } from '../../feed/facts.ts';
import { agrees, evidenceOf } from './evidence.ts';
import type { NoisyFact } from './pairing.ts';

/** An edit, or a repeat under other names with the reason for taking it for one. */
export type EntryChange = 'edit' | { because: string };

/** Gives undefined if nothing has changed but noise, which needs no record. */
export function changeOf(facts: Facts, earlier: Facts, noise: Set<NoisyFact>): EntryChange | undefined {
  const evidence = evidenceOf(facts, earlier);
  const differs = (fact: NoisyFact): boolean => facts[fact] !== earlier[fact] && !agrees(evidence[fact]);
  const matters = (fact: NoisyFact): boolean => differs(fact) && !noise.has(fact);
  // Format 2 remembered neither words nor files.
  const isFormat2 = earlier.whole === undefined;
  const hasOtherWords =
    facts.title !== earlier.title || (facts.words !== earlier.words && (!isFormat2 || differs('content')));
  if (hasOtherWords || matters('content') || matters('link') || (matters('files') && !isFormat2)) return 'edit';

  if (evidence.link === 'other')
    return { because: 'the links of all entries changed at once, and their words did not' };
  if (evidence.guid === 'other') return { because: 'its link, title and date are the same, and the old guid is gone' };
  if (evidence.link === 'alike' && !noise.has('link'))
    return { because: 'its link differs only in a session, a signature or a counter' };
  return evidence.date === 'other' && matters('date') ? { because: 'only its date is different' } : undefined;
}

/** Under `on_change: new`, whether an edit is news. A feed's new domain changes every link, and those in the content too. */
export function isEditNews(facts: Facts, earlier: Facts, hasMoved: boolean): boolean {
  return !(hasMoved && facts.link !== earlier.link && facts.title === earlier.title);
}

/**
 * Under `on_change: new`, an entry that comes back is news if it takes another's place, or if no link or date marks it as
 * the same occurrence. A feed whose caches disagree on its oldest entry is not changing.
 */
export function isReturnNews({ link, date }: Facts, displacesAnother: boolean): boolean {
  return displacesAnother || (link === undefined && date === undefined);
}
