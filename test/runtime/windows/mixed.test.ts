/** Random configs with holds meet random histories. The model knows only what was sent, and which rules could drop it. */
import { TestClock } from 'busybird/testing';
import { expect, test } from 'vitest';
import { until } from '../../support/command.ts';
import { write } from '../../support/folder.ts';
import { seeded } from '../../support/random.ts';
import { startRouter } from '../../support/router.ts';
import { rss, startSite } from '../../support/site.ts';

const FIRST_SEED = Number(process.env.HOLD_SEED ?? 1);
const SEEDS = Array.from({ length: Number(process.env.HOLD_RUNS ?? 10) }, (_, index) => FIRST_SEED + index);
const STEPS = 30;
const MINUTE = 60_000;
/** No move of the clock makes a poll due, or a filter late. */
const LONG = '20d';

function dice(seed) {
  const random = seeded(Math.imul(seed, 2654435761));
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
    edit() {
      const kind = mayReorder && chance(0.5) ? 'order' : pick(['times', 'name', 'removal', 'removal', 'addition', 'was']);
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

test.for(SEEDS)('seed %i: every status is stored once or explained', { timeout: 60_000 }, async (seed) => {
  const die = dice(seed);
  const { below, chance, pick } = die;
  const timers = new TestClock();
  let setBack = 0;
  const clock = { now: () => timers.now() - setBack, after: (delay, action) => timers.after(delay, action) };
  const sent = [];
  const history = [];
  const linkOf = ({ word }) => `https://example.org/${word}`;
  const textOf = ({ word, version, flag }) => `${word} v${version} ${flag}`;
  const entries = () => sent.filter(({ isEntry }) => isEntry);
  const site = await startSite(() => rss(entries().map((one) => ({ guid: one.word, link: linkOf(one), title: textOf(one) }))));
  const rules = randomRules(die, site.url);
  let router = await startRouter(rules.config(), { clock });

  const create = (more) => {
    const flag = pick(['plain', 'plain', 'plain', 'hurry', 'away', 'cancel']);
    sent.push({ word: `w${sent.length}x`, version: 1, flag, author: pick(['ann', 'bob']), ...more });
    return sent.at(-1);
  };
  const post = async (batch) => {
    const statuses = batch.map((one) => ({
      ...(one.hasId && { id: one.word }),
      text: textOf(one),
      author: one.author,
      busybird: { status_permalink: linkOf(one.twin ?? one) },
    }));
    // A busy router asks its senders to try again.
    await until(async () => (await router.post(`/timelines/${rules.nameOf('home')}/statuses.json`, statuses)).status !== 503);
  };
  const poll = () => until(async () => !(await router.runtime.router.poll(rules.nameOf('blog')))[0].error);
  const traffic = {
    post: () => post(Array.from({ length: 1 + below(3) }, () => create({ hasId: chance(0.5) }))),
    twins() {
      const first = create({ hasId: chance(0.5), hasTwin: true });
      const both = [first, create({ twin: first, hasTwin: true })];
      return chance(0.5) ? post(both) : Promise.all(both.map((one) => post([one])));
    },
    publish() {
      create({ isEntry: true });
      return poll();
    },
    correct() {
      for (const entry of entries().slice(-3)) if (chance(0.6)) entry.version += 1;
      return poll();
    },
    forward: () => timers.advance(below(6 * MINUTE)),
    async back() {
      setBack += below(20 * MINUTE);
    },
  };
  for (let step = 0; step < STEPS; step += 1) {
    if (chance(0.1)) {
      await router.stop();
      await timers.advance(below(10 * MINUTE));
      if (chance(0.5)) history.push(rules.edit(), 'while down');
      router = await startRouter(rules.config(), { clock, folder: router.folder });
    } else if (chance(0.25)) {
      history.push(rules.edit());
      write(router.folder, { 'busybird.yaml': rules.config() });
      expect(await router.runtime.reload(), router.logs.at(-1)).toBe(true);
    }
    const kinds = Array.from({ length: 1 + below(3) }, () => pick(Object.keys(traffic)));
    history.push(kinds.join('&'));
    await Promise.all(kinds.map((kind) => traffic[kind]()));
  }
  await poll();
  await until(async () => {
    await timers.advance(11 * MINUTE);
    return (await router.runtime.router.getHeld()).length === 0;
  });

  const context = `${JSON.stringify(rules.config())}\n${history.join(' ')}`;
  const [home, moved, copies] = await Promise.all([rules.nameOf('home'), 'moved', 'copies'].map(router.texts));
  const faults = [];
  for (const one of sent) {
    const isIts = (text) => text.startsWith(`${one.word} `);
    const [stored, copied] = [[...home, ...moved].filter(isIts), copies.filter(isIts)];
    const story = await router.runtime.router.why(one.word);
    const check = (isTrue, fault) =>
      isTrue || faults.push(`${textOf(one)} ${fault}: ${JSON.stringify([stored, copied, story.map((it) => [it.outcome, it.story])])}`);
    check(stored.length <= 1 && copied.length <= 1, 'is stored twice');
    if (stored.length === 0) {
      check(story.some(({ outcome }) => outcome === 'dropped'), 'is lost');
      check(rules.mayDrop || one.hasTwin, 'is dropped for no reason');
      continue;
    }
    for (const text of [...stored, ...copied]) check(text.startsWith(textOf(one)), 'has lost an edit');
    const marks = stored[0].match(/\+\w/g) ?? [];
    check(new Set(marks).size === marks.length, 'met a filter twice');
    // A rule that is moved above a hold comes too late for what waits there.
    if (rules.mayReorder) continue;
    check(marks.length === (one.isEntry ? 6 : 4), 'missed a filter');
    check(rules.mayDrop || copied.length === 1, 'has no copy');
    check(!one.twin || ![...home, ...moved].some((text) => text.startsWith(`${one.twin.word} `)), 'is a duplicate');
  }
  expect(faults, context).toEqual([]);
  expect(await router.main.storage.listState({ prefix: 'hold/status/', count: 1 })).toEqual([]);
  expect(await router.main.storage.verify()).toEqual([]);
});
