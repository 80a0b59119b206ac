import { htmlToText } from 'busybird';
import { TestClock } from 'busybird/testing';
import { expect, test } from 'vitest';
import { until } from '../../support/command.ts';
import { MisleadingSite } from '../../support/misleading-site.ts';
import { seeded } from '../../support/random.ts';
import { startRouter } from '../../support/router.ts';
import { startSite } from '../../support/site.ts';

const SEEDS = Number(process.env.MODEL_SEEDS ?? 4);
/** The run stays within what is kept: 50 versions of an entry, for 90 days. */
const POLLS = 20;
const HOUR = 3_600_000;
const ALL = 9999;
const INPUTS = {
  updating: { feeds: ['north', 'south'], on_change: 'update', to: ['home', 'work'] },
  adding: { feeds: ['east'], on_change: 'new', to: ['home'] },
  ignoring: { feeds: ['west'], on_change: 'ignore', to: ['work'] },
};
const TIMELINES = { home: {}, work: { filters: [{ type: 'drop', when: 'text.startsWith("amber")' }] } };

test.each(Array.from({ length: SEEDS }, (_, index) => index + 1))(
  'whatever a misleading site has listed is found whole by why (seed %i)',
  async (seed) => {
    const random = seeded(Math.imul(seed, 0x9e3779b1));
    const clock = new TestClock(Date.UTC(2025, 5, 1));
    const past = [];
    const feeds = Object.values(INPUTS).flatMap(({ feeds: names, to }) =>
      names.map((name) => ({ site: new MisleadingSite(name, random, () => clock.now(), past), to, texts: new Map() })),
    );
    // The comment makes each answer differ, so that its entries are read even if they are the same.
    const server = await startSite(({ url }) =>
      feeds
        .find(({ site }) => url === `/${site.name}`)
        .site.answer.replace('<rss', `<!--${server.requests.length}--><rss`),
    );
    const inputs = Object.entries(INPUTS).map(([name, { feeds: names, ...keys }]) => [
      name,
      { type: 'rss', urls: names.map((feed) => `${server.url}/${feed}`), every: '7d', ...keys },
    ]);
    const config = { timelines: TIMELINES, inputs: Object.fromEntries(inputs) };
    let running = await startRouter(config, { clock });
    const router = () => running.runtime.router;
    const pollAll = async () => {
      for (const name of Object.keys(INPUTS)) await router().poll(name);
    };
    const everything = () => router().why('in:home OR in:work', ALL);
    await until(async () => (await router().getInputs()).every(({ state }) => state !== 'new'));

    for (let poll = 0; poll < POLLS; poll++) {
      if (poll > 0) for (const { site } of feeds) site.change();
      await clock.advance(HOUR);
      await pollAll();
      for (const { site, texts } of feeds)
        for (const entry of site.listed) texts.set(JSON.stringify(textOf(entry)), textOf(entry));

      if (random() < 0.3) await restoreOne(router(), await everything(), random);
      if (random() < 0.15) {
        await running.stop();
        running = await startRouter(config, { clock, folder: running.folder });
      }
      if (random() < 0.4) {
        const before = await everything();
        await clock.advance(HOUR);
        await pollAll();
        expect(await everything(), `the same listings again, after poll ${poll}`).toEqual(before);
      }
    }

    for (const { site, to, texts } of feeds) {
      for (const { title, words } of texts.values()) {
        if (!title && !words) continue;
        const found = await router().why(`"${title || words}"`, ALL);
        const whole = found.filter(
          ({ feed, status }) =>
            feed === site.name && (!title || status.text === title) && htmlToText(status.content_html ?? '') === words,
        );
        const message = `${site.name} listed "${title}": "${words}", in the course of: ${site.history.join(', ')}`;
        expect(new Set(whole.map(({ timeline }) => timeline)), message).toEqual(new Set(to));
      }
    }
  },
);

function textOf({ title = '', content = '' }) {
  return { title, words: htmlToText(content) };
}

/** Restores one result of `why`, which must add a status with that text and change no other. */
async function restoreOne(router, results, random) {
  const restorable = results.filter(({ restore_id }) => restore_id);
  if (restorable.length === 0) return;
  const chosen = restorable[Math.floor(random() * restorable.length)];
  const textsOf = (some) => some.map(({ status }) => `${status.text}: ${status.content_html}`).sort();
  const keptIn = (some) => some.filter(({ kept, timeline }) => kept && timeline === chosen.timeline);

  expect(await router.restore(chosen.timeline, [chosen.restore_id])).toBe(1);
  const after = await router.why(`in:${chosen.timeline}`, ALL);
  expect(textsOf(keptIn(after))).toEqual(textsOf([...keptIn(results), chosen]));
}
