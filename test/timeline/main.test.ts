import { Main, MemoryStorage } from 'busybird';
import { firstValueFrom } from 'rxjs';
import { expect, test } from 'vitest';
import { recordingLog } from '../support/router.ts';

test('timelines are made once, listed in order, replaced in place and uninstalled', () => {
  const main = new Main();
  const [foo] = ['foo', '2', '1'].map((name) => main.timeline(name));
  expect(main.timeline('foo')).toBe(foo);
  const other = main.createTimeline('foo');
  expect(main.getTimeline('foo')).toBe(foo);
  main.installTimeline(other);
  expect(main.getAllTimelines().map(({ name }) => name)).toEqual(['foo', '2', '1']);
  expect(main.uninstallTimeline('foo')).toBe(other);
  expect([main.uninstallTimeline('foo'), main.getTimeline('foo')]).toEqual([undefined, undefined]);
});

test('a timeline with a slash is made, but not installed', () => {
  const { log, logs } = recordingLog();
  const main = new Main({ log });
  expect(main.timeline('a/b').name).toBe('a/b');
  expect([main.getAllTimelines(), logs]).toEqual([[], [expect.stringMatching(/^warn: .*slash/)]]);
});

test('new timelines use default_status_storage', () => {
  const main = new Main();
  const storage = new MemoryStorage();
  main.setConfig({ default_status_storage: storage });
  expect(main.timeline('home').storage).toBe(storage);
});

test("a timeline's parameter wins, even a false one", () => {
  const main = new Main();
  main.setConfig('time_zone', 'UTC', 'hidden', true);
  main.timeline('foo').setConfig({ hidden: false });
  expect(main.getTimelineConfig('foo', 'hidden')).toBe(false);
  expect(main.getTimelineConfig('foo', 'time_zone')).toBe('UTC');
  expect(main.getTimelineConfig('unknown', 'hidden')).toBe(true);
  expect(main.getConfig('constructor')).toBeUndefined();
  expect(() => main.setConfig('time_zone' as never)).toThrow('names and values in turn');
});

test('a watch names the timeline whose count differs at that level', async () => {
  const main = new Main();
  const [foo, bar] = [main.timeline('foo'), main.timeline('bar')];
  const first = firstValueFrom(main.watchUnackedCounts({ level: -1, assumed: { foo: 0, bar: 0, unknown: 5 } }));
  await foo.add({});
  await bar.add({ busybird: { level: -1 } });
  expect(await first).toEqual({ bar: { total: 1, '-1': 1 } });
  expect(await firstValueFrom(main.watchUnackedCounts({ assumed: { foo: 0 } }))).toEqual({ foo: { total: 1, 0: 1 } });
});

test('a watch needs a known timeline and a level', () => {
  const main = new Main();
  expect(() => main.watchUnackedCounts({ assumed: { unknown: 0 } })).toThrow('none of the timelines');
  expect(() => main.watchUnackedCounts({ level: 1.5, assumed: {} })).toThrow('must be an integer');
});
