import type { StateEntry, StatusStorage } from '../../storage/contract.ts';
import { digest } from '../../system/digest.ts';

export type ComponentKind = 'timeline' | 'input' | 'output';

/** A timeline, input or output as the config has it. */
export interface Named {
  name: string;
  was?: string;
  /** `identity` is a digest of the plugin's options, and `likeness` a digest of all the component's keys. */
  identity?: string;
  likeness?: string;
  /** True if one of its secrets is unset, so that the digests cannot be computed. */
  isVeiled?: boolean;
}

/** What the store remembers of a timeline, input or output. `was` is the rename that has already been applied. */
export interface Known extends Omit<Named, 'isVeiled'> {
  id: string;
  /** Set while the config lacks it. */
  isGone?: boolean;
  /** True once `was` has been removed from the config. */
  hasShedWas?: boolean;
}

/** A rename: the component `to` takes over from the earlier component that its `was` names. */
export interface Takeover {
  from: Known;
  to: Known;
}

export interface Renaming {
  from: string;
  to: string;
  /** If the old name is still in use: the last arrival that had it in its old meaning. */
  upTo?: number;
}

export interface Identities {
  /** Returns the id under which the state of the named component is stored. */
  of(name: string): string;
  /** All the components that the store knows once `entries` are saved. */
  known: Known[];
  /**
   * The ids that an unset secret leaves ambiguous: they may be one component under two names. Nothing about them may be
   * saved or concluded.
   */
  inDoubt: Set<string>;
  takeovers: Takeover[];
  entries: StateEntry[];
}

/**
 * Gives each timeline, input or output an id that survives an edit of its options and a change of its name. A new name
 * takes the id of the name in its `was`, or else that of a removed component with the same settings. `unlisted` are
 * earlier names that are known only from stored statuses.
 */
export async function identify(
  storage: StatusStorage,
  kind: ComponentKind,
  all: Named[],
  unlisted: string[] = [],
): Promise<Identities> {
  const before = await readKnown(storage, kind);
  const free = new Map(before.map((entry) => [entry.name, entry]));
  const taken = new Set(before.map(({ id }) => id));
  const newId = (name: string): string => {
    // The id is deterministic, so processes that start together agree. Format 1 used a timeline's name as its id.
    let id = kind === 'timeline' ? name : digest(name);
    while (taken.has(id)) id = digest(id);
    taken.add(id);
    return id;
  };
  for (const name of unlisted) if (!free.has(name)) free.set(name, { name, id: newId(name) });

  // A `was` that is written again reclaims a component that has since left under that name, but never one that is in
  // use.
  const isSpent = ({ was, hasShedWas }: Known): boolean => !hasShedWas || all.some(({ name }) => name === was);
  const applied = new Map(before.filter(isSpent).map(({ name, was }) => [name, was]));
  const pasts = new Map<Named, Known>();
  const claim = (pick: (named: Named) => Known | undefined, into = pasts): void => {
    for (const named of all) {
      const past = into.has(named) ? undefined : pick(named);
      if (past && free.delete(past.name)) into.set(named, past);
    }
  };
  const ancestors = new Map<Named, Known>();
  claim(({ name, was = name }) => (was === name || applied.get(name) === was ? undefined : free.get(was)), ancestors);
  claim(({ name }) => free.get(name));
  const isNew = (named: Named): boolean => !pasts.has(named) && !ancestors.has(named);
  claim((named) =>
    isNew(named) ? [...free.values()].find(({ likeness }) => likeness && likeness === named.likeness) : undefined,
  );
  claim((named) => (isNew(named) ? onlyTwin(named, all.filter(isNew), [...free.values()]) : undefined));

  const takeovers: Takeover[] = [];
  const present = all.map((named): Known => {
    const { name, was } = named;
    const [own, ancestor] = [pasts.get(named), ancestors.get(named)];
    const { identity, likeness } = (named.isVeiled && (own ?? ancestor)) || named;
    // An output that has run under its new name already has a backlog of its own, which the old one is added to.
    const id = (kind === 'output' ? (own ?? ancestor) : (ancestor ?? own))?.id ?? newId(name);
    const hasShedWas = (was === undefined && own?.was !== undefined) || undefined;
    const to = { name, id, was: was ?? own?.was, hasShedWas, identity, likeness };
    if (ancestor) takeovers.push({ from: ancestor, to });
    return to;
  });
  const ids = new Map(present.map(({ name, id }) => [name, id]));
  // Without its secret, there is no telling whether a new component is an earlier one under a new name.
  const strangers = free.size > 0 ? present.filter((_, index) => all[index]?.isVeiled && isNew(all[index])) : [];
  const absent = Array.from(free.values(), (entry) => (strangers.length > 0 ? entry : { ...entry, isGone: true }));
  const inDoubt = new Set(strangers.length > 0 ? [...strangers, ...absent].map(({ id }) => id) : []);
  const known = [...present.filter(({ id }) => !inDoubt.has(id)), ...absent];
  const entries = JSON.stringify(known) === JSON.stringify(before) ? [] : [knownEntry(kind, known)];
  return { of: (name) => ids.get(name) ?? '', known, inDoubt, takeovers, entries };
}

/** Finds the component that has just been removed and has the same options, unless the match is ambiguous. */
function onlyTwin({ identity }: Named, newcomers: Named[], gone: Known[]): Known | undefined {
  const isTwin = (other: Named): boolean => identity !== undefined && other.identity === identity;
  const twins = gone.filter((old) => isTwin(old) && !old.isGone);
  return twins.length === 1 && newcomers.filter(isTwin).length === 1 ? twins[0] : undefined;
}

export async function readKnown(storage: StatusStorage, kind: ComponentKind): Promise<Known[]> {
  return ((await storage.getState({ key: `names/${kind}` })) ?? []) as Known[];
}

function knownEntry(kind: ComponentKind, known: Known[]): StateEntry {
  return { key: `names/${kind}`, value: known };
}

/** Maps the latest name of each component that the store has known to its id. */
export async function knownIds(storage: StatusStorage, kind: ComponentKind): Promise<Map<string, string>> {
  return new Map((await readKnown(storage, kind)).map(({ name, id }) => [name, id]));
}
