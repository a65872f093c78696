import { BufferedCounters, clearCounters, stateIn } from '../../../../lib/engine/health/counters.ts';
import { storageApp } from '../../../support/storage.ts';

const KEY = { pk: 'health#t', sk: 'task' };

/** Counters that write only when they are flushed, as those of two processes. */
async function twoCounters() {
  const world = await storageApp({});
  const applied = { times: 0 };
  const rules = {
    empty: { count: 0 },
    apply: ({ count }) => (applied.times++, { count: count + 1 }),
    isTurningPoint: () => false,
    admit: () => undefined,
  };
  const [own, other] = [1, 2].map(() => new BufferedCounters(world.app, 't', KEY, rules));
  const count = async (counters, times) => {
    for (let n = 0; n < times; n++) await counters.add({ at: world.app.platform.clock() });
  };
  const stored = async () => stateIn(await world.table.get(KEY), rules.empty).count;
  return { world, own, other, applied, count, stored };
}

test('an observation that waits is not gone through again for each later one', async () => {
  const { own, applied, count, stored } = await twoCounters();
  await count(own, 40);
  await own.flush();
  expect([await stored(), applied.times]).toEqual([40, 40]);
});

test('what waits is counted on top of what another process has stored meanwhile', async () => {
  const { own, other, count, stored } = await twoCounters();
  await count(own, 3);
  await count(other, 20);
  await other.flush();
  await own.flush();
  expect(await stored()).toBe(23);
});

test('what waits is dropped when the counters are cleared', async () => {
  const { world, own, count, stored } = await twoCounters();
  await count(own, 3);
  world.advance(1000);
  await clearCounters(world.table, KEY, world.app.platform.clock());
  await count(own, 1);
  await own.flush();
  expect(await stored()).toBe(1);
});
