import assert from 'node:assert/strict';
import { MINUTE, range, SECOND, stage, taskWith } from './stage.js';

const MANY = 600;
const keyed = (event, count = MANY) => range(count).map((key) => ({ event, key }));
const idsOf = (requests) => new Set(requests.map(({ id }) => id));
const isFanOut = ({ body }) => body.includes('"fan-out"');

/** Each key had its events in this order. */
function assertOrder(requests, events) {
  const latest = new Map();
  for (const { payload } of requests) {
    const place = events.indexOf(payload.event);
    assert.ok([place, place - 1].includes(latest.get(payload.key) ?? -1), JSON.stringify(payload));
    latest.set(payload.key, place);
  }
}

/** The most requests that were open at once. */
function mostOpen(requests) {
  const openAt = (time) => requests.filter(({ startedAt, endedAt }) => startedAt <= time && endedAt > time).length;
  return Math.max(...requests.map(({ startedAt }) => openAt(startedAt)));
}

export const cases = {
  async 'a sender of many items is answered after one message, and copies of that send nothing twice'() {
    const { send, drain, requests, world } = stage({ t: { ...taskWith({}, {}), dedupe: 'id' } });
    const event = { id: 1, items: range(MANY) };
    world.odds.copy = 1;
    await send('t', event);
    world.odds.copy = 0;
    assert.equal(world.calls.send, 1);
    assert.equal((await send('t', event)).outcome, 'duplicate');
    await drain();
    assert.deepEqual([requests.length, idsOf(requests).size], [2 * MANY, 2 * MANY]);
    assert.equal((await send('t', event)).outcome, 'duplicate');
    assert.deepEqual(world.messages, []);
  },

  async 'a duplicate makes up for a fan-out that was never queued'() {
    const { send, drain, requests, world } = stage({ t: { ...taskWith({}), dedupe: 'id' } });
    await send('t', { id: 1, items: range(MANY) });
    assert.ok(world.messages.splice(0).every(isFanOut));
    await send('t', { id: 1, items: range(MANY) });
    await drain();
    assert.deepEqual([requests.length, idsOf(requests).size], [MANY, MANY]);
  },

  async 'a fan-out that fails between a slice and its cursor sends nothing twice'() {
    const { post, drain, requests, world } = stage({ t: taskWith({}) });
    const get = world.table.get.bind(world.table);
    let looks = 0;
    // The cursor is read, then checked and changed for the lease, then checked for the first slice.
    world.table.get = (key) => {
      if (key.sk.startsWith('fan-out#') && ++looks === 4) throw new Error('Injected fault');
      return get(key);
    };
    await post('t', ...range(MANY));
    await drain();
    assert.equal(world.table.itemsUnder('event#').filter(({ state }) => state === 'delivered').length, MANY);
    assert.ok(world.calls.send >= 4 && world.logs.some(({ message }) => message === 'Injected fault'));
    assert.equal(requests.length, MANY);
  },

  async 'an event with many keys is filed in part, and keeps its place before the next'() {
    const { post, api, wait, drain, requests, world } = stage({ t: taskWith({ order: 'key' }) });
    await api('POST', '/tasks/t/pause');
    await post('t', ...keyed('first'));
    assert.ok(world.table.itemsUnder('lane#').length <= 101);
    const { id } = await post('t', { event: 'second', key: MANY - 1 });
    await post('t', { event: 'second', key: 300 });
    await wait(SECOND);
    assert.equal((await api('GET', '/tasks/t')).status.destinations[0].waiting, MANY + 2);
    await api('POST', `/events/${id}/retry`);
    await api('POST', '/tasks/t/resume');
    await drain();
    assert.equal(requests.length, MANY + 2);
    assertOrder(requests, ['first', 'second']);
  },

  async 'no probe overtakes the part of an event that is not filed yet'() {
    let isDown = true;
    const { post, wait, drain, requests } = stage({ t: taskWith({ order: 'key', concurrency: 5 }) }, () => ({
      status: isDown ? 503 : 200,
    }));
    await post('t', ...keyed('first', 250));
    await post('t', { event: 'second', key: 249 });
    await wait(10 * MINUTE);
    isDown = false;
    await drain();
    assertOrder(requests, ['first', 'second']);
    assert.equal(idsOf(requests.filter(({ status }) => status === 200)).size, 251);
  },

  async 'many keys arrive in order through faults, kills and copies'() {
    const { send, until, requests, world } = stage({ t: { ...taskWith({ order: 'key' }), dedupe: 'id' } });
    world.odds = { fault: 0.002, kill: 0.0005, copy: 0.2 };
    void world.tickEachMinute();
    for (const id of ['first', 'second']) while (!(await send('t', { id, items: keyed(id, 520).reverse() })));
    await until(() => world.isQuiet && world.table.itemsUnder('lane#').length === 0);
    assert.equal(idsOf(requests).size, 1040);
    assertOrder(requests, ['first', 'second']);
  },

  async 'a cancel reaches what has not been fanned out, and a replay sends it'() {
    const { post, api, wait, drain, requests } = stage({ t: taskWith({}, { order: 'key' }) });
    await api('POST', '/tasks/t/pause');
    const { id } = await post('t', ...keyed('only', 260));
    await api('POST', '/tasks/t/cancel');
    await wait(MINUTE);
    assert.equal((await api('GET', `/events/${id}`)).counts.cancelled, 520);
    await api('POST', '/tasks/t/resume');
    await api('POST', `/events/${id}/replay`);
    await drain();
    assert.deepEqual([requests.length, (await api('GET', `/events/${id}`)).outcome], [520, 'delivered']);
  },

  async 'a worker opens two large events at a time, and puts back what has waited too long'() {
    const { send, drain, requests, world } = stage({ t: taskWith({ timeout: '30s' }) }, () => ({ ms: 26 * SECOND }));
    world.workers = 0;
    for (const n of range(6)) await send('t', { items: [n], text: 'x'.repeat(3_000_000) });
    Object.assign(world, { workers: 1, hasFullBatches: true });
    await send('t', { items: ['small'] });
    await drain();
    assert.equal(requests.length, 7);
    assert.ok(requests.every(({ status }) => status === 200));
    assert.equal(mostOpen(requests.filter(({ payload }) => payload !== 'small')), 2);
  },

  async 'an event that takes longer to load than a turn lasts is still sent'() {
    const { post, until, requests, world } = stage({ t: taskWith({ order: true }) });
    await post('t', 0);
    world.slowEventMs = 6 * SECOND;
    await until(() => requests.length === 1, 5 * MINUTE);
  },
};
