import { randomBytes } from 'node:crypto';
import { jest } from '@jest/globals';
import { EVENT_PARTS, loadEvent } from '../../../../lib/engine/events/store.ts';
import { durableTask } from '../../../support/durable.ts';

const TASK = { dedupe: 'id', destinations: [{ url: 'SINK/a' }, { url: 'SINK/b' }] };
// Parts are made small, because each call costs a round with the event.
const PART_BYTES = 2000;
const TWO_PARTS = randomBytes(PART_BYTES).toString('base64');

jest.replaceProperty(EVENT_PARTS, 'bytesPerPart', PART_BYTES);

/** Numbers every call on the table and the queue, and lets `fault.at(number)` say how it fails. */
function injectFaults({ table, queue }) {
  const fault = { count: 0, at: () => undefined };
  const ofTable = Object.keys(table).filter((name) => typeof table[name] === 'function');
  const methods = [...ofTable.map((name) => [table, name]), [queue, 'send'], [queue, 'postpone']];
  for (const [owner, name] of methods) {
    const real = owner[name].bind(owner);
    owner[name] = async (...values) => {
      const how = fault.at(++fault.count, name);
      const result = how === 'before' ? undefined : await real(...values);
      if (how) throw new Error(`Injected fault in ${name}`);
      return result;
    };
  }
  return fault;
}

const MODES = {
  fails: (number, failing) => number === failing && 'before',
  'takes effect and then fails': (number, failing) => number === failing && 'after',
  // As when the process dies: nothing can be tidied up.
  'fails with the two after it': (number, failing) => number >= failing && number <= failing + 2 && 'before',
};

describe.each([
  ['a small event', TASK, ''],
  ['an event in parts', TASK, TWO_PARTS],
  ['an event with no dedupe key', { ...TASK, dedupe: false }, ''],
])('%s', (_name, task, text) => {
  test.each(Object.keys(MODES))('arrives when each call in turn %s', async (mode) => {
    const world = await durableTask(task);
    const fault = injectFaults(world);
    let refusals = 0;
    for (let failing = 1; failing === 1 || fault.count >= failing - 1; failing++) {
      Object.assign(fault, { count: 0, at: (number) => MODES[mode](number, failing) });
      const arrived = new Set();
      let tries = 0;
      world.sink.answer = ({ path, json }) => {
        if (tries++ === 0) return { status: 503 };
        if (json.id === failing) arrived.add(path);
      };
      // A sender that retries until it gets a 200, and later sends one more copy.
      for (let accepted = 0; accepted < 2;) {
        const { status } = await world.send('/hook/task', { json: { id: failing, text } });
        if (status === 200) accepted++;
        else refusals++;
        expect([200, 503]).toContain(status);
      }
      await world.settle();
      expect([failing, [...arrived].sort()]).toEqual([failing, ['/a', '/b']]);
    }
    expect(refusals).toBeGreaterThan(1);
    expect(world.queue.deadLetters()).toEqual([]);
    fault.at = () => undefined;
    const { id } = await world.post({ id: 0, text });
    expect((await loadEvent(world.table, id)).parts).toBe(text ? 2 : 0);
  });
});

test("after a failed send, the event shows as failed, and the sender's retry takes it over at once", async () => {
  const world = await durableTask(TASK);
  const fault = injectFaults(world);
  fault.at = (_number, name) => name === 'send' && 'before';
  const refused = await world.send('/hook/task', { json: { id: 1 } });
  expect([refused.status, refused.json.error.code]).toEqual([503, 'unavailable']);
  expect(refused.body).not.toContain('Injected');
  expect(world.logs.at(-1).reasons).toEqual(['Injected fault in send']);
  expect((await world.list('?outcome=failed')).items).toMatchObject([
    { reason: expect.stringContaining('not be queued') },
  ]);

  fault.at = () => undefined;
  expect((await world.post({ id: 1 })).outcome).toBe('queued');
  await world.drain();
  expect(world.paths()).toEqual(['/a', '/b']);
  expect((await world.list()).items).toMatchObject([{ outcome: 'delivered' }]);
});

test('after a crash between the save and the send, one more copy is enough', async () => {
  const world = await durableTask(TASK);
  const fault = injectFaults(world);
  let isSaved = false;
  fault.at = (_number, name) => (isSaved ? 'before' : void (isSaved = name === 'put'));
  expect((await world.send('/hook/task', { json: { id: 1 } })).status).toBe(503);
  fault.at = () => undefined;
  expect((await world.post({ id: 1 })).outcome).toBe('duplicate');
  await world.settle();
  expect(world.paths()).toEqual(['/a', '/b']);
});

test.each(Object.keys(MODES))(
  'a waiting delivery is not lost to a replay of which each call in turn %s',
  async (mode) => {
    const world = await durableTask();
    const fault = injectFaults(world);
    for (let failing = 1, calls = Infinity; failing <= calls + 1; failing++) {
      const { id } = await world.post({ id: failing });
      Object.assign(fault, { count: 0, at: (number) => MODES[mode](number, failing) });
      const { status } = await world.api('POST', `/api/events/${id}/replay`);
      expect([200, 503]).toContain(status);
      if (status === 200) calls = fault.count;
      fault.at = () => undefined;
      await world.settle();
      expect(world.sink.requests.filter(({ json }) => json.id === failing)).toHaveLength(1);
      expect((await world.show(id)).outcome).toBe('delivered');
    }
  },
);
