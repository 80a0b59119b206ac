import { hash } from 'node:crypto';
import { type Component, namesOf } from '../../config/component.ts';
import type { StateEntry, StatusStorage } from '../../storage/contract.ts';

const KEY = 'names/rules';
/** How many of the rules that have left a list are remembered. */
const GONE_KEPT = 100;

/** What the store remembers of a rule, which is one use of a filter. */
export interface KnownRule {
  /** Eight hex digits, which no other rule in the store has. */
  id: string;
  /** The name under which its memory is filed. */
  place: string;
  type: string;
  /** Unset if the config gives it none. */
  name?: string;
  /** A digest of all its keys but the name. */
  likeness: string;
  /** Set while the config lacks it. */
  isGone?: boolean;
}

/** The filters of a timeline, of an input or of one use of a chain. */
export interface RuleList {
  /** A key that identifies the list, and never changes. */
  key: string;
  /** The prefix of each rule's `place`. */
  owner: string;
  /** For a use of a chain: the id of the rule that uses it. */
  usedBy?: string;
}

interface KnownList extends Pick<RuleList, 'key' | 'usedBy'> {
  /** The rules that are in the config, in its order, and then the removed rules, most recently removed first. */
  rules: KnownRule[];
}

interface SavedRules {
  /** The name of the config file that the rules were bound from. */
  file?: string;
  lists: KnownList[];
}

type Description = Pick<KnownRule, 'type' | 'name' | 'likeness'>;
type Declared = Component<'filter'>;

/**
 * The tests that match a rule with an earlier rule of its type, the most reliable first. Each test pairs, in order, the
 * rules that the tests before it left unmatched.
 */
const MATCHES: ((rule: Description, past: KnownRule) => boolean)[] = [
  (rule, past) => rule.name === past.name && rule.likeness === past.likeness,
  (rule, past) => rule.name === past.name && rule.name !== undefined,
  (rule, past) => rule.likeness === past.likeness,
  (_, past) => !past.isGone,
];

/** Matches a config's rules with those that the store knows. It writes nothing; commit `entries` to save the result. */
export class RuleBinding {
  readonly #before: Map<string, KnownList>;
  readonly #bound = new Map<string, KnownList>();
  readonly #takenIds: Set<string>;

  static async read(storage: StatusStorage): Promise<RuleBinding> {
    return new RuleBinding(((await storage.getState({ key: KEY })) ?? { lists: [] }) as SavedRules);
  }

  private constructor(private readonly saved: SavedRules) {
    this.#before = new Map(saved.lists.map((list) => [list.key, list]));
    this.#takenIds = new Set(saved.lists.flatMap(idsIn));
  }

  /** The key of the timeline's or input's list that a saved rule is in, through any chains. */
  ownerOf(rule: string): string | undefined {
    const list = this.saved.lists.find((one) => idsIn(one).includes(rule));
    return list?.usedBy === undefined ? list?.key : this.ownerOf(list.usedBy);
  }

  /** The name of the config file whose binding was last saved. */
  get file(): string | undefined {
    return this.saved.file;
  }

  /** Pairs each filter of a list with its rule. */
  bind(list: RuleList, declared: Declared[]): [Declared, KnownRule][] {
    const { key, usedBy } = list;
    const known = this.#bound.get(key) ?? { key, usedBy, rules: this.#match(list, declared) };
    this.#bound.set(key, known);
    return declared.map((component, index) => [component, known.rules[index] as KnownRule]);
  }

  /** What to commit for the store to know the rules as this config file has them. */
  entries(file: string): StateEntry[] {
    const all = [...new Map([...this.#before, ...this.#bound]).values()];
    const ids = new Set(all.flatMap(idsIn));
    const value: SavedRules = { file, lists: all.filter(({ usedBy }) => usedBy === undefined || ids.has(usedBy)) };
    return JSON.stringify(value) === JSON.stringify(this.saved) ? [] : [{ key: KEY, value }];
  }

  #match({ key, owner }: RuleList, declared: Declared[]): KnownRule[] {
    const before = this.#before.get(key)?.rules;
    const descriptions = declared.map(describe);
    const free = new Set(before);
    const pasts = new Map<Description, KnownRule>();
    for (const matches of MATCHES) {
      for (const rule of descriptions.filter((one) => !pasts.has(one))) {
        const past = [...free].find((one) => one.type === rule.type && matches(rule, one));
        if (past && free.delete(past)) pasts.set(rule, past);
      }
    }

    // Format 2 kept no list of rules, and filed their memory by position.
    const positions = before ? [] : positionsOf(declared);
    const present = descriptions.map((rule, index): KnownRule => {
      const past = pasts.get(rule);
      const id = past?.id ?? this.#newId(JSON.stringify([key, positions[index] ?? rule]));
      return { id, place: past?.place ?? `${owner}/${positions[index] ?? id}`, ...rule };
    });
    return [...present, ...Array.from(free, (past) => ({ ...past, isGone: true })).slice(0, GONE_KEPT)];
  }

  /** The id is deterministic, so a process that saves nothing agrees with the process that does. */
  #newId(seed: string): string {
    const id = hash('sha256', seed, 'hex').slice(0, 8);
    if (this.#takenIds.has(id)) return this.#newId(`${seed}+`);
    this.#takenIds.add(id);
    return id;
  }
}

function describe({ plugin, name, likeness }: Declared): Description {
  return { type: plugin.name, name: name === plugin.name ? undefined : name, likeness };
}

function idsIn({ rules }: KnownList): string[] {
  return rules.map(({ id }) => id);
}

/** Each filter's type and its number among those of that type, such as `dedupe/2` or `chain tidy/1`. */
function positionsOf(declared: Declared[]): string[] {
  const counts = new Map<string, number>();
  return declared.map(({ plugin, references }) => {
    const kind = [plugin.name, ...namesOf(references, 'chain')].join(' ');
    counts.set(kind, (counts.get(kind) ?? 0) + 1);
    return `${kind}/${counts.get(kind)}`;
  });
}
