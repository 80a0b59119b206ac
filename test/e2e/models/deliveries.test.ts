import { join } from 'node:path';
import { LmdbStorage, Main } from 'busybird';
import { expect, test, vi } from 'vitest';
import { busybird, startCommand, until } from '../../support/command.ts';
import { folderWith, write } from '../../support/folder.ts';
import { startRouter } from '../../support/router.ts';
import { startSite } from '../../support/site.ts';
import { Model, type Output, type Post } from './delivery-model.ts';

/** For a longer search: `SEEDS=200`. */
const SEEDS = Array.from({ length: Number(process.env.SEEDS ?? 4) }, (_, index) => index + 1);

const statusOf = ({ text, level }: Post) => ({ text, busybird: { level } });

/** Every address of the model. Like a real receiver, it discards a message whose id it has accepted before. */
async function startReceivers(model: Model) {
  const seen = new Set<string>();
  const state = { held: {} as Model['held'], repeats: 0, withhold: undefined as 'silent' | 'error' | undefined };
  const site = await startSite(({ url = '', body, headers }, response) => {
    const [address, { text }] = [url.slice(1), JSON.parse(body).data.status];
    if (model.down.has(address)) return void response.writeHead(503).end();
    if (model.refuses(address, text)) return void response.writeHead(400).end(`${text} is rude`);
    const id = `${address} ${headers['webhook-id']}`;
    if (seen.has(id)) state.repeats += 1;
    else state.held[address] = [...(state.held[address] ?? []), text];
    seen.add(id);
    const { withhold } = state;
    state.withhold = undefined;
    if (withhold !== 'silent') response.writeHead(withhold ? 503 : 200).end();
  });
  return Object.assign(state, { url: site.url });
}

/** The router in this process. It cannot be killed, but it can be reloaded. */
async function inProcess(folder: string, config: object) {
  const { runtime, ...router } = await startRouter(config, { folder });
  return {
    ...router,
    retry: (name: string) => runtime.router.retry(name),
    reload: async () => expect(await runtime.reload(), router.logs.at(-1)).toBeTruthy(),
  };
}

async function asCommand(folder: string, config: object) {
  write(folder, { 'busybird.yaml': config });
  const command = await startCommand(folder);
  return {
    ...command,
    stop: () => command.kill('SIGKILL'),
    retry: (name: string) => busybird(folder, ['retry', name]),
    reload: undefined,
  };
}

async function play(seed: number, steps: number, start: typeof inProcess | typeof asCommand) {
  const model = new Model(seed);
  const receivers = await startReceivers(model);
  const folder = folderWith();
  const config = () => model.config(receivers.url);
  const story: string[] = [];
  let router = await start(folder, config());

  const edit = () => {
    story.push(model.edit());
    write(folder, { 'busybird.yaml': config() });
  };
  const post = async (one = model.post()) =>
    expect((await router.post(`/timelines/${one.timeline}/statuses.json`, statusOf(one))).status).toBe(200);
  const restart = async (meanwhile?: () => unknown) => {
    await router.stop();
    await meanwhile?.();
    router = await start(folder, config());
  };
  const postByLibrary = async () => {
    const storage = new LmdbStorage({ path: join(folder, 'data') });
    const one = model.post();
    await new Main({ storage }).timeline(one.timeline).add(statusOf(one));
    await storage.close();
  };
  const postByCommand = async () => {
    const { timeline, text, level } = model.post();
    expect(await busybird(folder, ['post', timeline, text, '--level', `${level}`])).toMatchObject({ code: 0 });
  };
  const forgive = async (output: Output) => {
    if (model.down.has(output.address) || model.textsOf(output, 'set_aside').length === 0) return;
    model.forgive(output);
    await router.retry(output.name);
  };
  /** Waits until all that can go out has, which makes it certain what each address gets. */
  const settle = async () => {
    model.deliver();
    const expected = model.running.map((output) => ({
      output: output.name,
      backlog: model.textsOf(output, 'waiting').length,
      set_aside: model.textsOf(output, 'set_aside').length,
    }));
    const look = async () =>
      expect((await router.get('/outputs.json')).body.outputs, story.join(', ')).toMatchObject(expected);
    await vi.waitFor(look, { timeout: 5000, interval: 5 });
    expect(receivers.held, story.join(', ')).toEqual(model.held);
  };
  const checkWhy = async () => {
    for (const { text } of model.posts) {
      const { results } = (await router.get(`/why.json?q=${text}`)).body;
      expect(results).toHaveLength(1);
      for (const { name, states } of model.outputs) {
        const told = results[0].deliveries.find(({ output }) => output === name);
        const about = `${text} for ${name} after ${story.join(', ')}`;
        // An output that never followed the status need not be listed.
        if (told || states.has(text)) expect(told?.state, about).toBe(states.get(text) ?? 'skipped');
        if (told?.state === 'skipped') expect(told.reason, about).toMatch(/does not match when|did not follow/);
        if (told?.state === 'set_aside') expect(told.reason, about).toContain(`${text} is rude`);
      }
    }
  };
  /** A receiver accepts a message, and the router never learns of it. */
  const loseAnswer = async () => {
    const isTaken = (text: string) =>
      model.running.some(
        ({ address, states }) =>
          states.get(text) === 'waiting' && !model.down.has(address) && !model.refuses(address, text),
      );
    model.down.delete(model.pick(model.running).address);
    await settle();
    let one = model.post();
    for (; !isTaken(one.text); one = model.post()) await post(one).then(settle);
    const { repeats } = receivers;
    receivers.withhold = router.reload ? 'error' : 'silent';
    await post(one);
    await until(() => !receivers.withhold);
    if (!router.reload) await restart();
    await until(() => receivers.repeats > repeats);
  };
  const reconfigure = (change: () => void) => {
    if (!router.reload) return restart(change);
    change();
    return router.reload();
  };

  const moves = {
    outage: () => model.down.add(model.pick(model.running).address),
    recovery: () => model.down.delete(model.pick(model.running).address),
    retry: () => forgive(model.pick(model.running)),
    'lost answer': loseAnswer,
    // The library knows of no config, so an edit counts from the next start. The command reads it.
    library: () => restart(() => postByLibrary().then(edit)),
    command: () => restart(() => Promise.resolve(edit()).then(postByCommand)),
    edit: () => reconfigure(edit),
  };
  type Move = keyof typeof moves;
  const often: Move[] = ['edit', 'edit', 'edit', 'edit', 'edit', 'outage', 'recovery', 'retry', 'library'];
  const once: Move[] = router.reload ? ['lost answer'] : ['lost answer', 'command', 'lost answer', 'library'];
  const plan = Array.from({ length: steps }, () => model.pick(often));
  for (const move of once) plan.splice(model.random() * plan.length, 0, move);
  for (const move of plan) {
    for (let count = model.pick([1, 2, 3]); count > 0; count--) await post();
    await settle();
    story.push(move);
    await moves[move]();
    await settle();
  }
  await checkWhy();

  await reconfigure(() => {
    for (const output of model.outputs) if (output.isGone) model.bringBack(output);
    write(folder, { 'busybird.yaml': config() });
  });
  model.down.clear();
  await settle();
  await Promise.all(model.outputs.map(forgive));
  await settle();
  await checkWhy();
}

test.each(SEEDS)('receivers hold what the rule says, and why agrees: seed %i', (seed) => play(seed, 24, inProcess));

test.each(SEEDS.filter((seed) => seed % 10 === 1))('so they do when the command is killed: seed %i', (seed) =>
  play(seed, 4, asCommand),
);
