import { hash } from 'node:crypto';
import { expect, test } from 'vitest';
import { until } from '../../support/command.ts';
import { write } from '../../support/folder.ts';
import { ModelSite, STYLES } from '../../support/model-site.ts';
import { seeded } from '../../support/random.ts';
import { startRouter } from '../../support/router.ts';
import { startSite } from '../../support/site.ts';

const SEEDS = Number(process.env.MODEL_SEEDS ?? 3);
const POLLS = 20;
/** How many entries a site lists at the first poll. */
const BACKFILL = 4;

test.each(Array.from({ length: SEEDS }, (_, index) => index + 1))(
  'every entry is stored once with its latest text, or is among the drops (seed %i)',
  async (seed) => {
    const random = seeded(Math.imul(seed, 0x9e3779b1));
    const pick = (list) => list[Math.floor(random() * list.length)];
    const sites = STYLES.map((style, index) => new ModelSite(`site${index}`, style, random));
    let fault: 'empty' | 'cut off' | undefined;
    const server = await startSite(({ url, headers }, response) => {
      const xml = sites.find(({ name }) => url?.includes(name)).xml(fault);
      const etag = `"${hash('sha1', xml)}"`;
      response.writeHead(headers['if-none-match'] === etag ? 304 : 200, { etag });
      return xml;
    });
    const places = sites.map(({ name }) => ({ name, input: 0, path: 'feed', token: 'first' }));
    const inputNames = ['left', 'right'];

    const inputs = () =>
      inputNames.flatMap((name, index) => {
        const own = places.filter(({ input }) => input === index);
        const urls = own.map((place) => `${server.url}/${place.path}/${place.name}?token=${place.token}-token`);
        return urls.length > 0 ? [[name, { type: 'rss', urls, to: 'home' }]] : [];
      });
    const config = () => ({
      timelines: { home: { filters: [{ type: 'drop', when: 'text.contains("advert")' }] } },
      inputs: Object.fromEntries(inputs()),
    });
    let router = await startRouter(config());
    const pollAll = async () => {
      await until(async () => (await router.runtime.router.getInputs()).every(({ state }) => state !== 'new'));
      const reports = await Promise.all(inputs().map(([name]) => router.runtime.router.poll(name)));
      expect(reports.flat().filter(({ error }) => error)).toEqual([]);
    };
    const feedIds = async () =>
      Object.fromEntries((await router.runtime.router.getFeeds()).map(({ title, id }) => [title, id]));
    await pollAll();
    const ids = await feedIds();

    for (let poll = 0; poll < POLLS; poll++) {
      fault = pick(['empty', 'cut off', undefined, undefined, undefined]);
      if (fault) {
        for (const { history } of sites) history.push(fault);
        await pollAll();
        fault = undefined;
      }
      const event = pick(['none', 'none', 'restart', 'reload', 'reload', 'edit and restart']);
      const isEdited = event === 'reload' || event === 'edit and restart';
      if (isEdited && random() < 0.3) inputNames[pick([0, 1])] = `input${poll}`;
      for (const [index, site] of sites.entries()) {
        const edit = isEdited ? pick(['token', 'path', 'input', 'input and path', '', '']) : '';
        const place = places[index];
        if (edit.includes('token')) place.token = pick(['first', 'second', 'third']);
        if (edit.includes('path')) place.path = pick(['feed', 'rss', 'atom']);
        if (edit.includes('input')) place.input = 1 - place.input;
        if (edit) site.history.push(`new ${edit}`);
        site.change(/token|path/.test(edit));
      }
      if (event.includes('restart')) {
        await router.stop();
        router = await startRouter(config(), { folder: router.folder });
      } else if (isEdited) {
        write(router.folder, { 'busybird.yaml': config() });
        expect(await router.runtime.reload()).toBe(true);
      }
      await pollAll();
    }

    expect.soft(await feedIds()).toEqual(ids);
    const arrivals = await router.main.storage.getArrivals({ count: 9999 });
    const dropped = await router.runtime.router.getDropped('home', { count: 9999 });
    for (const { name, style, entries, history } of sites) {
      const isOwn = ({ status }) => status.content_html.includes(name);
      const found = [
        ...arrivals.filter(isOwn).map(({ status, origin }) => `${status.content_html}: ${status.text}, ${origin}`),
        ...dropped.filter(isOwn).map(({ status }) => `${Number.parseInt(status.content_html, 10)}: dropped`),
      ];
      const expected = entries.map(({ n, title, content }) =>
        title.includes('advert') ? `${n}: dropped` : `${content}: ${title}, ${n > BACKFILL ? 'live' : 'backfill'}`,
      );
      expect.soft(found.sort(), `${style}: ${history.join(', ')}`).toEqual(expected.sort());
    }
  },
);
