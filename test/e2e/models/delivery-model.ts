/** The rule, with none of the router's code: an output is owed exactly what it chose while it was in the config. */
import { seeded } from '../../support/random.ts';

interface Named {
  name: string;
  isGone?: boolean;
  /** The last `was` that it had, and whether the config still says it. */
  was?: string;
  saysWas?: boolean;
}

export interface Output extends Named {
  address: string;
  from?: Named[];
  /** The level that its `when` asks for. */
  level?: number;
  states: Map<string, 'waiting' | 'sent' | 'set_aside' | 'skipped'>;
}

export interface Post {
  timeline: string;
  /** Sorts in the order of arrival. */
  text: string;
  level: number;
}

const present = <T extends Named>(all: T[]) => all.filter(({ isGone }) => !isGone);

export class Model {
  readonly random: () => number;
  timelines: Named[] = [{ name: 'one' }, { name: 'two' }];
  outputs: Output[] = [];
  readonly posts: Post[] = [];
  /** What each address should hold. */
  readonly held: Record<string, string[]> = {};
  readonly down = new Set<string>();
  readonly #rude = new Set<string>();
  readonly #forgiven = new Set<string>();
  #serial = 0;

  constructor(seed: number) {
    this.random = seeded(Math.imul(seed, 2654435761));
    for (let count = 0; count < 3; count++) this.#add();
  }

  pick<T>(all: T[]): T {
    return all[Math.floor(this.random() * all.length)] as T;
  }

  get running() {
    return present(this.outputs);
  }

  config(url: string) {
    const was = ({ was, saysWas }: Named) => ({ was: saysWas ? was : undefined });
    const hook = (output: Output) => ({
      type: 'webhook',
      url: `${url}/${output.address}`,
      from: output.from?.map(({ name }) => name),
      when: output.level === undefined ? undefined : `level == ${output.level}`,
      retry: { initial: '20ms', max: '20ms' },
      ...was(output),
    });
    return {
      timelines: Object.fromEntries(present(this.timelines).map((timeline) => [timeline.name, was(timeline)])),
      outputs: { api: { type: 'web-api' }, ...Object.fromEntries(this.running.map((one) => [one.name, hook(one)])) },
    };
  }

  post(): Post {
    const timeline = this.pick(present(this.timelines));
    const post = { timeline: timeline.name, text: `s${100 + this.posts.length}`, level: this.pick([0, 1]) };
    this.posts.push(post);
    if (this.random() < 0.15) this.#rude.add(post.text);
    for (const { from, level = post.level, states } of this.running)
      if (from?.includes(timeline) ?? true) states.set(post.text, level === post.level ? 'waiting' : 'skipped');
    return post;
  }

  refuses(address: string, text: string) {
    return this.#rude.has(text) && !this.#forgiven.has(`${address} ${text}`);
  }

  textsOf({ states }: Output, state: string) {
    return [...states.keys()].filter((text) => states.get(text) === state).sort();
  }

  /** Each output whose receiver is up gets through its backlog. */
  deliver() {
    for (const output of this.running.filter(({ address }) => !this.down.has(address))) {
      for (const text of this.textsOf(output, 'waiting')) {
        const isRefused = this.refuses(output.address, text);
        output.states.set(text, isRefused ? 'set_aside' : 'sent');
        if (!isRefused) this.held[output.address] = [...(this.held[output.address] ?? []), text];
      }
    }
  }

  /** The receiver changes its mind, and the user asks for a retry. */
  forgive(output: Output) {
    for (const text of this.textsOf(output, 'set_aside')) {
      this.#forgiven.add(`${output.address} ${text}`);
      output.states.set(text, 'waiting');
    }
  }

  /** Changes the config in one way, and tells which. */
  edit(): string {
    const [output, other] = [this.pick(this.running), this.pick(this.running)];
    const [timeline, neighbour] = [this.pick(present(this.timelines)), this.pick(present(this.timelines))];
    const goneOutput = this.pick(this.outputs.filter(({ isGone }) => isGone));
    const goneTimeline = this.pick(this.timelines.filter(({ isGone }) => isGone));
    const edits = {
      from: () => Object.assign(output, { from: this.#from() }),
      when: () => Object.assign(output, { level: this.pick([undefined, 0, 1]) }),
      address: () => Object.assign(output, { address: this.#address() }),
      'drop was': () => Object.assign(this.pick<Named>([output, timeline]), { saysWas: false }),
      'output was': () => this.#rename(Object.assign(output, { address: this.#address() })),
      'name alone': () => Object.assign(output, { name: this.#fresh('o'), saysWas: false }),
      'name and address': () => this.#add(Object.assign(output, { isGone: true })),
      removal: () => this.running.length > 1 && Object.assign(output, { isGone: true }),
      return: () => goneOutput && this.bringBack(goneOutput),
      'late output was': () => goneOutput && this.#absorb(output, goneOutput),
      'output swap': () => this.#swap(output, other),
      'timeline was': () => this.#rename(timeline),
      'timeline without was': () => this.#replace(timeline),
      'timeline return': () => goneTimeline && Object.assign(goneTimeline, { isGone: false }),
      'late timeline was': () => goneTimeline && this.#takeOver(timeline, goneTimeline),
      'timeline swap': () => this.#swap(timeline, neighbour),
    };
    const [name, change] = this.pick<[string, () => unknown]>(Object.entries(edits));
    return change() ? name : this.edit();
  }

  bringBack(output: Output) {
    return Object.assign(output, { isGone: false, from: this.#from() });
  }

  #fresh(prefix: string) {
    return `${prefix}${++this.#serial}`;
  }

  #address() {
    const address = this.#fresh('r');
    if (this.random() < 0.6) this.down.add(address);
    return address;
  }

  #from() {
    return this.random() < 0.3 ? undefined : [this.pick(present(this.timelines))];
  }

  #add(like?: Output) {
    const { from, level } = like ?? { from: this.#from(), level: this.pick([undefined, undefined, 1]) };
    return this.outputs.push({ name: this.#fresh('o'), address: this.#address(), from, level, states: new Map() });
  }

  /** A config may have each `was` only once. */
  #sayWas(named: Named, was: string) {
    for (const other of [...this.timelines, ...this.outputs]) if (other.was === was) other.saysWas = false;
    return Object.assign(named, { was, saysWas: true });
  }

  #rename(named: Named) {
    return Object.assign(this.#sayWas(named, named.name), { name: this.#fresh('n') });
  }

  #swap(a: Named, b: Named) {
    // A `was` that has been applied takes no name that is in use a second time.
    if (a === b || a.was === b.name || b.was === a.name || a.was === a.name || b.was === b.name) return false;
    Object.assign(this.#sayWas(a, a.name), { name: b.name });
    return Object.assign(this.#sayWas(b, b.name), { name: a.was });
  }

  #replace(timeline: Named) {
    const next = { name: this.#fresh('t') };
    timeline.isGone = true;
    for (const output of this.running) output.from = output.from?.map((one) => (one === timeline ? next : one));
    return this.timelines.push(next);
  }

  #takeOver(heir: Named, gone: Named) {
    if (heir.saysWas && heir.was === gone.name) return false;
    this.timelines = this.timelines.filter((one) => one !== gone);
    this.outputs = this.outputs.filter((one) => one !== gone);
    return this.#sayWas(heir, gone.name);
  }

  #absorb(heir: Output, gone: Output) {
    if (!this.#takeOver(heir, gone)) return false;
    for (const [text, state] of gone.states)
      if ((heir.states.get(text) ?? 'skipped') === 'skipped') heir.states.set(text, state);
    return true;
  }
}
