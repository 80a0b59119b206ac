import { type Listed, listingOf } from './listing.ts';

const FIELDS = ['guid', 'link', 'title', 'date', 'content', 'enclosure'] as const;
const WORDS = 'amber birch cedar delta ember fjord grove heron inlet jetty kiln larch 灯台 港町 мост'.split(' ');
const MOST_LISTED = 6;
const DAY = 86_400_000;

type Field = (typeof FIELDS)[number];

/**
 * A site whose feed keeps no rule: any field of any entry may change, go, or be taken from another entry. It has no
 * notion of which entries are "really" the same. It only knows what it has listed.
 */
export class MisleadingSite {
  /** What it has done, for the message of a failed test. */
  readonly history: string[] = [];
  /** The entries that its answer holds in full. */
  listed: Listed[] = [];
  answer = '';
  #entries: Listed[];

  /** `past` is shared by several sites, so that each reuses the guids, links and texts of the others too. */
  constructor(
    readonly name: string,
    readonly random: () => number,
    readonly now: () => number,
    readonly past: Listed[],
  ) {
    this.#entries = Array.from({ length: 1 + this.#below(4) }, () => this.#freshEntry());
    this.#publish('whole');
  }

  change() {
    const tricks = Object.entries(this.#tricks());
    for (let count = 1 + this.#below(3); count > 0; count--) {
      if (this.#entries.length === 0) this.#entries.push(this.#freshEntry());
      const [[name, trick], field] = [this.#pick(tricks), this.#pick(FIELDS)];
      trick(this.#pick(this.#entries), field);
      this.history.push(`${name} (${field})`);
    }
    this.#entries.splice(MOST_LISTED);
    this.#publish(this.#pick(['empty', 'cut off', ...Array(8).fill('whole')]));
  }

  #tricks(): Record<string, (entry: Listed, field: Field) => unknown> {
    const entries = this.#entries;
    return {
      post: () => entries.unshift(this.#freshEntry()),
      'post with a used field': (entry, field) => entries.unshift({ ...this.#freshEntry(), [field]: entry[field] }),
      'post a twin': (entry) => entries.unshift({ ...entry }),
      'post a near twin': (entry, field) => entries.unshift({ ...entry, [field]: this.#fresh(field) }),
      'bring back': () => entries.unshift({ ...this.#pick(this.past) }),
      'bring back with another field': (_, field) =>
        entries.unshift({ ...this.#pick(this.past), [field]: this.#fresh(field) }),
      withdraw: (entry) => entries.splice(entries.indexOf(entry), 1),
      reverse: () => entries.reverse(),
      replace: (entry, field) => Object.assign(entry, { [field]: this.#fresh(field) }),
      'replace all but': (entry, field) => Object.assign(entry, this.#freshEntry(), { [field]: entry[field] }),
      'replace in all': (_, field) => entries.map((entry) => Object.assign(entry, { [field]: this.#fresh(field) })),
      'make alike in all': (model, field) => entries.map((entry) => Object.assign(entry, { [field]: model[field] })),
      reuse: (entry, field) => Object.assign(entry, { [field]: this.#pick(this.past)[field] }),
      revert: (entry) => Object.assign(entry, this.#pick(this.past.filter(({ guid }) => guid === entry.guid))),
      drop: (entry, field) => Object.assign(entry, { [field]: undefined }),
      'drop in all': (_, field) => entries.map((entry) => Object.assign(entry, { [field]: undefined })),
      swap: (entry, field) => {
        const other = this.#pick(entries);
        [entry[field], other[field]] = [other[field], entry[field]];
      },
      'mend a word': (entry) => this.#append([entry], this.#pick(['title', 'content']), this.#pick(WORDS)),
      'count in all': () => this.#append(entries, this.#pick(['title', 'content']), `(${this.#below(99)})`),
      'advertise in all': () => this.#append(entries, 'content', `<img src="https://ads.test/${this.#token()}">`),
      'add a session to all': () => {
        const query = `?sid=${this.#token()}`;
        for (const entry of entries) entry.link &&= entry.link.replace(/(\?sid=.*)?$/, query);
      },
    };
  }

  #append(entries: Listed[], field: Field, text: string) {
    for (const entry of entries) entry[field] &&= `${entry[field]} ${text}`;
  }

  #publish(how: 'whole' | 'empty' | 'cut off') {
    const entries = how === 'empty' ? [] : this.#entries.map((entry) => ({ ...entry }));
    const whole = listingOf(entries, this.name);
    const start = whole.indexOf('</title>') + '</title>'.length;
    this.answer = how === 'cut off' ? whole.slice(0, start + this.#below(whole.length - start)) : whole;
    this.listed = entries.slice(0, this.answer.split('</item>').length - 1);
    this.past.push(...entries);
    this.history.push(`answer ${how}`);
  }

  #freshEntry(): Listed {
    const fields = FIELDS.filter((field) => this.random() < (field === 'enclosure' ? 0.2 : 0.9));
    return Object.fromEntries(fields.map((field) => [field, this.#fresh(field)]));
  }

  /** Guids and links come from a small stock, so they collide by chance too. */
  #fresh(field: Field) {
    const words = (most) => Array.from({ length: 1 + this.#below(most) }, () => this.#pick(WORDS)).join(' ');
    return {
      guid: () => this.#pick([`${this.#below(9)}`, this.#token()]),
      link: () => `${this.#pick(['http', 'https'])}://${this.#pick(['a', 'b'])}.test/${this.#below(30)}`,
      title: () => words(5),
      date: () => new Date(this.now() - this.#pick([0, 0, -1, 1, 400]) * DAY).toJSON(),
      content: () => `<p>${words(25)}</p>`,
      enclosure: () => `https://a.test/${this.#below(30)}.mp3`,
    }[field]();
  }

  #token() {
    return [0, 1].map(() => this.#below(2 ** 32).toString(16)).join('');
  }

  #below(limit: number) {
    return Math.floor(this.random() * limit);
  }

  #pick<Item>(items: readonly Item[]) {
    return items[this.#below(items.length)];
  }
}
