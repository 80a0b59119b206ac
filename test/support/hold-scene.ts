/** Random configs with holds, and random traffic for them. The model knows only what was sent, and whether a rule may drop it. */
import { expect } from 'vitest';
import { until } from './command.ts';
import { rss, startSite } from './site.ts';

export const MINUTE = 60_000;
/** No move of the clock makes a poll due, or a filter late. */
const LONG = '20d';

function dice(random) {
  const below = (limit) => Math.floor(random() * limit);
  const insert = (list, item) => list.splice(below(list.length + 1), 0, item);
  return { below, insert, chance: (share) => random() < share, pick: (list) => list[below(list.length)] };
}

/** A config that can be edited. Each `set` leaves its mark in the text, so a status shows which filters it has met. */
function randomRules({ below, insert, chance, pick }, url) {
  const mayDrop = chance(0.5);
  const mayReorder = chance(0.5);
  let serial = 0;
  const times = () => {
    const span = () => `${1 + below(10)}m`;
    return pick([{ for: span() }, { quiet: span() }, { for: span(), quiet: span() }, { until: '*/7 * * * *' }]);
  };
  const hold = () => ({
    type: 'hold',
    name: `hold ${++serial}`,
    ...(chance(0.4) && { by: '{{ author }}' }),
    ...(chance(0.3) && { when: '!text.contains("hurry")' }),
    ...(mayDrop && chance(0.4) && { keep: pick(['first', 'last']) }),
    ...(mayDrop && chance(0.4) && { cancel_when: 'text.contains("cancel")' }),
    ...times(),
  });
  const mark = (name) => ({ type: 'set', name, timeout: LONG, fields: { text: `{{ text }} ${name}` } });
  const lists = {
    input: [mark('+i'), mark('+j')],
    chain: [mark('+c'), mark('+d')],
    home: [mark('+g'), mark('+h')],
    copies: [],
    moved: [],
  };
  insert(lists.home, { type: 'chain', use: 'shared' });
  insert(lists.home, { type: 'dedupe', by: 'link', timeout: LONG });
  insert(lists.home, { type: 'copy', to: 'copies', timeout: LONG });
  lists.home.push({ type: 'move', to: 'moved', when: 'text.contains("away")', timeout: LONG });
  // Nothing comes after `move`, so that what it moves has met all the rules.
  const add = (list, rule) => list.splice(below(list.length + (list === lists.home ? 0 : 1)), 0, rule);
  const addHold = () => add(lists[pick(['home', 'home', ...Object.keys(lists)])], hold());
  for (let count = 2 + below(4); count > 0; count -= 1) addHold();
  const concurrency = pick([undefined, 1, 2]);
  const namings = { home: 0, blog: 0 };
  const nameOf = (stem) => stem + namings[stem];
  const named = (stem, keys) => ({
    [nameOf(stem)]: { ...keys, ...(namings[stem] > 0 && { was: stem + (namings[stem] - 1) }) },
  });
  const changeHold = (change) => () => {
    const [list, rule] = pick(Object.values(lists).flatMap((one) => one.filter(isHold).map((it) => [one, it]))) ?? [];
    if (rule) list.splice(list.indexOf(rule), 1, ...change(rule));
  };
  const isHold = ({ type }) => type === 'hold';
  const edits = {
    times: changeHold(({ for: _for, quiet: _quiet, until: _until, ...rule }) => [{ ...rule, ...times() }]),
    name: changeHold((rule) => [{ ...rule, name: `hold ${++serial}` }]),
    removal: changeHold(() => []),
    addition: addHold,
    was: () => namings[pick(['home', 'blog'])]++,
    order() {
      const list = lists[pick(['input', 'chain', 'home', 'home'])];
      add(list, list.splice(below(list.length - (list === lists.home ? 1 : 0)), 1)[0]);
    },
  };
  return {
    mayDrop,
    mayReorder,
    nameOf,
    edit(mayRename = true) {
      const kind =
        mayReorder && chance(0.5)
          ? 'order'
          : pick(['times', 'name', 'removal', 'removal', 'addition', mayRename ? 'was' : 'name']);
      edits[kind]();
      return kind;
    },
    config: () => ({
      chains: { shared: lists.chain },
      timelines: {
        ...named('home', { filters: lists.home, concurrency }),
        copies: { filters: lists.copies, concurrency },
        moved: { filters: lists.moved },
      },
      inputs: named('blog', { type: 'rss', url, every: LONG, to: nameOf('home'), filters: lists.input }),
      outputs: { api: { type: 'web-api' } },
    }),
  };
}

const linkOf = ({ word }) => `https://example.org/${word}`;
const textOf = ({ word, version, flag }) => `${word} v${version} ${flag}`;

export async function holdScene(random) {
  const die = dice(random);
  const { below, chance, pick } = die;
  const sent = [];
  const entries = () => sent.filter(({ isEntry }) => isEntry);
  const site = await startSite(() =>
    rss(entries().map((one) => ({ guid: one.word, link: linkOf(one), title: textOf(one) }))),
  );
  const rules = randomRules(die, site.url);

  function create(more) {
    const flag = pick(['plain', 'plain', 'plain', 'hurry', 'away', 'cancel']);
    sent.push({ word: `w${sent.length}x`, version: 1, flag, author: pick(['ann', 'bob']), ...more });
    return sent.at(-1);
  }

  /** A busy router asks its senders to try again, and a poll times out if the clock moves far enough meanwhile. */
  async function ask(post, route, body) {
    for (;;) {
      const { status, text } = await post(route, body);
      if (status !== 503 && !/try again|timed out|no answer/.test(text)) return expect(status, text).toBe(200);
    }
  }

  async function send(post, batch) {
    const statuses = batch.map((one) => ({
      ...(one.hasId && { id: one.word }),
      text: textOf(one),
      author: one.author,
      busybird: { status_permalink: linkOf(one.twin ?? one) },
    }));
    await ask(post, `/timelines/${rules.nameOf('home')}/statuses.json`, statuses);
    for (const one of batch) one.isConfirmed = true;
  }

  const poll = (post) => ask(post, `/inputs/${rules.nameOf('blog')}/poll.json`);

  function publish() {
    for (const entry of entries().slice(-3)) if (chance(0.5)) entry.version += 1;
    create({ isEntry: true, isConfirmed: true });
  }

  /** Each takes the `post` of a router's API. */
  const traffic = {
    post: (post) =>
      send(
        post,
        Array.from({ length: 1 + below(3) }, () => create({ hasId: chance(0.5) })),
      ),
    twins(post) {
      const first = create({ hasId: chance(0.5), hasTwin: true });
      const both = [first, create({ twin: first, hasTwin: true })];
      return chance(0.5) ? send(post, both) : Promise.all(both.map((one) => send(post, [one])));
    },
    /** A sender that got no answer may send again what has an id. */
    retry: (post) =>
      send(
        post,
        sent.filter(({ hasId, isConfirmed }) => hasId && !isConfirmed),
      ),
    poll(post) {
      publish();
      return poll(post);
    },
  };

  /** Has `run` run the command `post` with these arguments. */
  async function postByCommand(run) {
    const one = create();
    const { code, stderr } = await run(['post', rules.nameOf('home'), textOf(one), '--link', linkOf(one)]);
    expect(code, stderr).toBe(0);
    one.isConfirmed = true;
  }

  /** Lets every window of a router close, and checks what became of each status. Resolves with how many there were. */
  async function finish({ post, runtime, main, texts, logs }, timers) {
    await poll(post);
    await poll(post);
    await until(async () => {
      await timers.advance(11 * MINUTE);
      return (await runtime.router.getHeld()).length === 0;
    }).catch(async () => expect(await runtime.router.getHeld(), logs.slice(-5).join('\n')).toEqual([]));
    const [home, moved, copies] = await Promise.all([rules.nameOf('home'), 'moved', 'copies'].map(texts));
    const among = (list, { word }) => list.filter((text) => text.startsWith(`${word} `));
    const faults = [];
    for (const one of sent) {
      const [stored, copied] = [among([...home, ...moved], one), among(copies, one)];
      const found = stored.length === 0 ? await runtime.router.why(one.word) : [];
      const evidence = JSON.stringify([one, stored, copied, found.map(({ story }) => story)]);
      const check = (isTrue, fault) => isTrue || faults.push(`${textOf(one)} ${fault}: ${evidence}`);
      check(stored.length <= 1 && copied.length <= 1, 'is stored twice');
      if (stored.length === 0) {
        if (!one.isConfirmed) continue;
        check(
          found.some(({ outcome }) => outcome === 'dropped'),
          'is lost',
        );
        check(rules.mayDrop || one.hasTwin, 'is dropped for no reason');
        continue;
      }
      for (const text of [...stored, ...copied]) check(text.startsWith(textOf(one)), 'has lost an edit');
      check(!one.twin || among([...home, ...moved], one.twin).length === 0, 'is a duplicate');
      const marks = stored[0].match(/\+\w/g) ?? [];
      check(new Set(marks).size === marks.length, 'met a filter twice');
      // An edit meets the rules in their present order, and takes the place of a status that met them in another.
      if (rules.mayReorder && one.version > 1) continue;
      check(marks.length === (one.isEntry ? 6 : 4), 'missed a filter');
      check(rules.mayDrop || copied.length === 1, 'has no copy');
    }
    expect(faults, JSON.stringify(rules.config())).toEqual([]);
    expect(await main.storage.verify()).toEqual([]);
    return sent.length;
  }

  return {
    ...die,
    config: rules.config,
    edit: rules.edit,
    traffic: Object.values(traffic),
    publish,
    postByCommand,
    finish,
  };
}
