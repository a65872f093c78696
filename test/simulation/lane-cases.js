import assert from 'node:assert/strict';
import { HOUR, MINUTE, range, SECOND, stage, taskWith } from './stage.js';

const DAY = 24 * HOUR;
const down = () => ({ status: 503 });
const gapsIn = (requests) => requests.slice(1).map(({ startedAt }, n) => startedAt - requests[n].startedAt);
const laneOf = async (api, index = 0) => (await api('GET', '/tasks/t')).status.destinations[index];

/** As after a rollback from a version that wrote it. */
function makeUnreadable({ table }, id) {
  table.partitions.get(`event#${id}`).get('event').v = 99;
}

export const cases = {
  async 'a turn ends with its open request when the process is stopping, and the rest goes out later'() {
    const { post, until, wait, drain, taken, requests, world } = stage({ t: taskWith({ order: true }) }, () => ({
      ms: 100,
    }));
    await post('t', ...range(40));
    await until(() => requests.length === 3);
    Object.assign(world, { isStopping: true, workers: 0 });
    await wait(SECOND);
    assert.equal(requests.length, 3);
    assert.ok(world.isIdle);
    Object.assign(world, { isStopping: false, workers: 5 });
    await post('t', 40);
    await drain();
    assert.deepEqual(taken(), range(41));
  },

  async 'a retry blocks its own key and no other, and null is a key'() {
    let refusals = 2;
    const { post, drain, taken } = stage({ t: taskWith({ order: 'key' }) }, ({ payload }) =>
      payload.n === 0 && refusals-- > 0 ? down() : {},
    );
    for (const [n, key] of [null, 7, undefined, '7'].entries()) await post('t', { n, key });
    await drain();
    assert.deepEqual(
      taken().map(({ n }) => n),
      [1, 3, 0, 2],
    );
  },

  async 'a key is not stuck behind more of another than a turn reads'() {
    const { post, api, until, taken } = stage({ t: taskWith({ order: 'key' }) }, () => ({ ms: 100 }));
    await api('POST', '/tasks/t/pause');
    for (const n of range(1100)) await post('t', { n, key: 'hot' });
    await post('t', { key: 'other' });
    await api('POST', '/tasks/t/resume');
    await until(() => taken().length === 50, MINUTE);
    assert.ok(taken().some(({ key }) => key === 'other'));
    assert.deepEqual(
      taken().flatMap(({ n }) => n ?? []),
      range(49),
    );
  },

  async 'an expression that gives no order key is an error, and nothing goes out of turn'() {
    const { post, drain, requests, api } = stage({ t: taskWith({ order: 'abs(key)' }) });
    const { id, outcome } = await post('t', { key: 'text' });
    await drain();
    assert.deepEqual([outcome, requests.length], ['error', 0]);
    assert.equal((await api('GET', `/events/${id}`)).stops[0].stage, 'order');
  },

  async 'in an outage, each delivery fails when its schedule has passed, after a real try'() {
    const { post, wait, drain, requests, api, time } = stage(
      { t: taskWith({ retry: { delays: ['10m', '50m'] } }) },
      down,
    );
    await post('t', ...range(10));
    await wait(10 * SECOND);
    const { id } = await post('t', ...range(60).map((n) => `held ${n}`));
    await wait(HOUR - MINUTE);
    assert.equal((await laneOf(api)).state, 'outage');
    assert.equal((await laneOf(api)).waiting, 70);
    const before = time.now;
    await drain();
    assert.ok(time.now - before < 20 * MINUTE);
    assert.equal((await api('GET', `/events/${id}`)).counts.failed, 60);
    assert.equal(new Set(requests.map(({ id }) => id)).size, 70);
  },

  async 'a delivery that always fails does not keep a lane held'() {
    let isDown = true;
    const { post, wait, taken } = stage({ t: taskWith({}) }, ({ payload }) =>
      isDown || payload === 'poison' ? down() : {},
    );
    await post('t', ...range(12));
    await wait(MINUTE);
    await post('t', 'poison');
    isDown = false;
    await wait(5 * MINUTE);
    assert.equal(taken().length, 12);
  },

  async 'with no breaker, every delivery has its own tries'() {
    const { post, wait, requests } = stage({ t: taskWith({ breaker: false }) }, ({ payload }) => ({
      status: payload % 2 ? 429 : 503,
    }));
    await post('t', ...range(100));
    await wait(20 * SECOND);
    assert.equal(requests.length, 200);
  },

  async 'a 429 holds the whole lane for its Retry-After, and the lane resumes with one request'() {
    const receive = ({ payload }) => (payload === 'first' ? { status: 429, retryAfterMs: 2 * HOUR } : { ms: SECOND });
    const { post, wait, requests, until } = stage({ t: taskWith({}) }, receive);
    await post('t', 'first');
    await wait(4 * SECOND);
    await post('t', ...range(20));
    await until(() => requests.length === 3);
    assert.ok(requests[1].startedAt - requests[0].startedAt >= 2 * HOUR);
    assert.ok(requests[2].startedAt >= requests[1].endedAt);
  },

  async 'a retry on request uses no try, and keeps a delay'() {
    const { post, wait, api, requests, drain } = stage(
      { t: taskWith({ retry: { delays: ['1h'] } }, { delay: '2h' }) },
      down,
    );
    const { id } = await post('t', 0);
    for (let count = 0; count < 12; count++) await wait(10 * SECOND).then(() => api('POST', '/tasks/t/retry'));
    await wait(10 * SECOND);
    const { deliveries } = await api('GET', `/events/${id}`);
    assert.deepEqual(
      deliveries.map(({ state, attempts }) => [state, attempts.length]),
      [
        ['retrying', 11],
        ['queued', 0],
      ],
    );
    assert.equal(requests.length, 13);
    await drain();
    assert.equal((await api('GET', `/events/${id}`)).counts.failed, 2);
  },

  async 'one event can be retried in an outage'() {
    const { post, wait, api, requests } = stage({ t: taskWith({}) }, down);
    await post('t', ...range(12));
    await wait(21 * MINUTE);
    const { id } = await post('t', 'wanted');
    await post('t', 'newer');
    await wait(SECOND);
    const before = requests.length;
    assert.equal((await api('POST', `/events/${id}/retry`)).count, 1);
    await wait(2 * SECOND);
    assert.deepEqual(
      requests.slice(before).map(({ payload }) => payload),
      ['wanted'],
    );
  },

  async 'cancel ends what came before it, in a paused lane too, and a replay sends it'() {
    const { post, wait, api, drain, taken } = stage({ t: taskWith({ order: true }, {}) });
    await api('POST', '/tasks/t/pause');
    const { id } = await post('t', ...range(150));
    await wait(5 * SECOND);
    assert.equal((await api('POST', '/tasks/t/cancel', { dryRun: true })).count, 300);
    await api('POST', '/tasks/t/cancel');
    await post('t', 'later');
    await wait(MINUTE);
    assert.equal((await api('GET', `/events/${id}`)).counts.cancelled, 300);
    await api('POST', '/tasks/t/resume');
    await drain();
    assert.deepEqual(taken(), ['later', 'later']);
    await api('POST', '/events/replay', { outcome: 'cancelled' });
    await drain();
    assert.equal((await api('GET', `/events/${id}`)).counts.delivered, 300);
  },

  async 'cancelling an event that is being retried lets its key go on'() {
    const { post, wait, api, taken } = stage(
      { t: taskWith({ order: true, retry: { delays: ['8h'] } }) },
      ({ payload }) => (payload === 'stuck' ? down() : {}),
    );
    const { id } = await post('t', 'stuck');
    await post('t', 'next');
    await wait(MINUTE);
    await api('POST', `/events/${id}/cancel`);
    assert.equal((await api('GET', `/events/${id}`)).outcome, 'cancelled');
    await wait(3 * SECOND);
    assert.deepEqual(taken(), ['next']);
  },

  async 'a replay takes the place of the delivery that blocked its key'() {
    let status = 503;
    const { post, wait, api, taken } = stage({ t: taskWith({ order: true, retry: { delays: ['8h'] } }) }, () => ({
      status,
    }));
    const { id } = await post('t', 'again');
    await wait(MINUTE);
    status = 200;
    await api('POST', `/events/${id}/replay`);
    await wait(5 * SECOND);
    assert.deepEqual([taken(), (await laneOf(api)).waiting], [['again'], 0]);
  },

  async 'a pause uses none of the schedule, and what expires in it is reported'() {
    const { post, wait, api, taken, world, drain } = stage({ t: taskWith({ retry: { delays: ['1s'] } }) });
    await api('POST', '/tasks/t/pause');
    const { id } = await post('t', 'old');
    await wait(10 * DAY);
    await post('t', 'young');
    await wait(4 * DAY - 30 * MINUTE);
    assert.match((await api('GET', `/events/${id}`)).reason, /about to expire/);
    assert.equal(world.logs.filter(({ level, id: logged }) => level === 'error' && logged === id).length, 1);
    await api('POST', '/tasks/t/resume');
    await drain();
    assert.deepEqual(taken(), ['young']);
  },

  async 'a pause and what waits stay with a destination that is moved'() {
    const [held, free] = ['held', 'free'].map((name) => ({ extractions: { to: `'${name}'` } }));
    const { post, wait, api, taken, world, drain } = stage({ t: taskWith(held, free) });
    await api('POST', '/tasks/t/pause', { destination: '1' });
    await post('t', {});
    await wait(SECOND);
    world.config = { t: taskWith(free, { ...held, concurrency: 1 }) };
    await post('t', {});
    await wait(MINUTE);
    assert.deepEqual(taken(), [{ to: 'free' }, { to: 'free' }]);
    assert.deepEqual([(await laneOf(api, 1)).state, (await laneOf(api, 1)).waiting], ['paused', 2]);
    await api('POST', '/tasks/t/resume', { destination: '2' });
    await drain();
    assert.equal(taken().length, 4);
  },

  async 'what waits for a paused task that is removed fails in plain sight'() {
    const { post, wait, api, world } = stage({ t: taskWith({}) });
    void world.tickEachMinute();
    await api('POST', '/tasks/t/pause');
    const { id } = await post('t', {});
    await wait(5 * MINUTE);
    world.config = {};
    await wait(2 * MINUTE);
    assert.match((await api('GET', `/events/${id}`)).reason, /no longer exists/);
  },

  async 'the tick finds a lane whose wake-up is lost, and lets go of an idle one'() {
    const { post, wait, taken, world } = stage({ t: taskWith({ delay: '10s' }) });
    void world.tickEachMinute();
    await post('t', 0);
    await wait(SECOND);
    world.messages = [];
    await wait(MINUTE);
    assert.deepEqual(taken(), [0]);
    await wait(HOUR + 3 * MINUTE);
    assert.deepEqual(
      world.table.itemsUnder('lanes#').filter(({ indexPk }) => indexPk),
      [],
    );
  },

  async 'copies that meet a backlog are not sent'() {
    const { send, drain, taken } = stage({ t: { ...taskWith({ timeout: '3s' }), dedupe: 'id' } }, () => ({ ms: 2500 }));
    await send('t', { id: 'backlog', items: range(300) });
    for (let copies = 0; copies < 3; copies++) await send('t', { id: 'one', items: ['wanted'] });
    await drain();
    assert.equal(taken().filter((payload) => payload === 'wanted').length, 1);
  },

  async 'an event that cannot be read neither spins a held lane nor keeps it held'() {
    let isDown = true;
    const { post, wait, taken, world } = stage({ t: taskWith({}) }, () => (isDown ? down() : {}));
    const { id } = await post('t', 'unreadable');
    await wait(SECOND);
    makeUnreadable(world, id);
    await post('t', ...range(10));
    await wait(MINUTE);
    const before = world.table.writes;
    await wait(5 * MINUTE);
    assert.ok(world.table.writes - before < 200, `${world.table.writes - before} writes`);
    isDown = false;
    await wait(6 * MINUTE);
    assert.equal(taken().length, 10);
  },

  async 'cancelling an event that cannot be read does not stop its lane'() {
    const { post, api, wait, taken, world } = stage({ t: taskWith({ order: 'key' }) });
    await api('POST', '/tasks/t/pause');
    makeUnreadable(world, (await post('t', { key: 1 })).id);
    await api('POST', '/tasks/t/cancel');
    await api('POST', '/tasks/t/resume');
    await post('t', { key: 2 });
    await wait(MINUTE);
    assert.deepEqual(taken(), [{ key: 2 }]);
    const before = world.table.writes;
    await wait(HOUR);
    assert.ok(world.table.writes - before < 300, `${world.table.writes - before} writes`);
  },

  async 'what waits for its slot is not sent once its task is disabled'() {
    const task = taskWith({ rate: { limit: 7, per: '10s' } });
    for (const afterMs of [100, 400, 700]) {
      const { post, until, wait, requests, world } = stage({ t: task });
      await post('t', ...range(5));
      await until(() => requests.length === 2);
      await wait(afterMs);
      world.config = { t: { ...task, enabled: false } };
      await wait(MINUTE);
      assert.ok(
        gapsIn(requests).every((ms) => ms >= 1300),
        `gaps of ${gapsIn(requests)} ms`,
      );
    }
  },

  async 'a worker that does not know a task yet leaves its rate as it was'() {
    const config = { t: taskWith({ rate: { limit: 1, per: '10m' } }) };
    const { post, wait, drain, requests, world } = stage(config);
    await post('t', 0, 1);
    await wait(5 * SECOND);
    await post('t', 2);
    // The hook is deployed, and for a moment `deliver` is the old one.
    world.config = {};
    world.messages.forEach((message) => (message.visibleAt = 0));
    await wait(SECOND);
    world.config = config;
    await drain();
    assert.equal(requests.length, 3);
    assert.ok(
      gapsIn(requests).every((ms) => ms >= 10 * MINUTE),
      `gaps of ${gapsIn(requests)} ms`,
    );
  },

  async 'the request of a worker that is killed counts against the rate'() {
    const { post, until, requests, world } = stage({ t: taskWith({ rate: { limit: 1, per: '10m' } }) }, () => ({
      ms: 500,
    }));
    void world.tickEachMinute();
    await post('t', 0);
    await until(() => requests.length === 1);
    requests[0].process.kill();
    await until(() => requests.length === 2);
    assert.ok(gapsIn(requests)[0] >= 10 * MINUTE);
  },

  async 'a lane whose item appears as its lease is being taken still gets its turn'() {
    const { post, wait, taken, world } = stage({ t: taskWith({ concurrency: 1 }) });
    const { table } = world;
    // Between the look at the entries and the lease, another worker stores the lane's first failure.
    const get = table.get.bind(table);
    table.get = (key) => {
      if (key.holder && !get(key)) table.partitions.get(key.pk).set(key.sk, { pk: key.pk, sk: key.sk, v: 1 });
      return get(key);
    };
    await post('t', 0);
    await wait(MINUTE);
    assert.deepEqual(taken(), [0]);
  },

  async 'a cancel of many large events keeps within its turns'() {
    const { post, api, drain, world, time } = stage({ t: taskWith({ order: 'key' }) });
    await api('POST', '/tasks/t/pause');
    for (const key of range(150)) await post('t', { key });
    for (const item of world.table.itemsUnder('lane#'))
      item.entry = JSON.stringify({ ...JSON.parse(item.entry), size: 2 ** 24 });
    world.slowEventMs = 500;
    const leases = () => world.table.itemsUnder('lanes#').filter(({ leaseUntil }) => leaseUntil > time.now);
    const cancelled = [];
    world.table.onWrite = ({ state }) => state === 'cancelled' && cancelled.push(leases().length);
    await api('POST', '/tasks/t/cancel');
    await drain();
    assert.deepEqual(cancelled, Array(150).fill(1));
  },
};
