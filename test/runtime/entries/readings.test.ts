import { expect, test } from 'vitest';
import { factsOf, withReadings } from '../../../src/feed/facts.ts';
import { judge } from '../../../src/runtime/entries/judge.ts';

const JUDGING = { feed: 'f', origin: 'live', identifyBy: 'id', onChange: 'new', now: 0 } as const;
const FORMER = { id: 'old', text: 'Sold outIn stock' };

function poll(status, earlier?) {
  const last = earlier && { ...earlier.listing, version: 1 };
  return judge([{ status, facts: factsOf(status) }], { ...JUDGING, recalled: [], last });
}

const read = (text) => withReadings({ id: text, text }, { essence: { id: text, text }, former: FORMER });

test('an entry is known by its former reading once, and by its essence from then on', async () => {
  const upgraded = await poll(read('In stock'), await poll(FORMER));
  expect(upgraded.decisions).toEqual([]);
  expect((await poll(read('Sold out'), upgraded)).decisions).toMatchObject([{ kind: 'new' }]);
});
