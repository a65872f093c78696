// Ways in which a delivery could stand still, go astray or wait unseen.
import assert from 'node:assert/strict';
import { HOUR, MINUTE, range, SECOND, stage, taskWith } from './stage.js';

const laneOf = async (api, index = 0) => (await api('GET', '/tasks/t')).status.destinations[index];
const at = (name, url, more) => taskWith({ name, with: { url }, ...more });
const picky = ({ payload }) => ({ status: payload.bad ? 500 : 200 });
const bad = (count) => range(count).map((n) => ({ n, bad: true }));
const onlyAt = (good) => (request) => ({ status: request.url === good ? 200 : 503 });

function refusingFirstTries() {
  const seen = new Set();
  return ({ id }) => (seen.has(id) ? {} : (seen.add(id), { status: 503 }));
}

async function afterSetBack(destination, receive, before) {
  const staged = stage({ t: taskWith(destination) }, receive);
  void staged.world.tickEachMinute();
  await before(staged);
  staged.world.setBackMs = HOUR;
  return staged;
}

export const cases = {
  async 'a late write that puts a finished delivery at the head of its key costs a minute'() {
    let isDown = true;
    const task = taskWith({ order: true, retry: { delays: ['1s'] } });
    const { post, wait, taken, world } = stage({ t: task }, () => ({ status: isDown ? 503 : 200 }));
    void world.tickEachMinute();
    let late;
    world.table.onWrite = (item) => {
      if (item.sk.startsWith('chain#')) [late, isDown] = [item, false];
    };
    await post('t', 1);
    await wait(10 * SECOND);
    world.table.partitions.get(late.pk).set(late.sk, late);
    await post('t', 2);
    await post('t', 3);
    await wait(55 * SECOND);
    assert.deepEqual(taken(), [1, 2, 3]);
    assert.deepEqual(world.table.itemsUnder('lane#'), []);
  },

  async 'the late delete of an entry does not take the one that follows a retry on request'() {
    const { post, wait, api, requests, world } = stage({ t: taskWith({ retry: { delays: ['10m'] } }) }, picky);
    await post('t', { bad: true });
    await wait(SECOND);
    world.odds.late = 1;
    await api('POST', '/tasks/t/retry');
    await wait(15 * MINUTE);
    assert.equal(requests.length, 3);
  },

  async 'the copies of a wake-up do not multiply while turn after turn is killed'() {
    const { post, until, taken, requests, world } = stage({ t: taskWith({ order: true }) }, () => ({ ms: SECOND }));
    void world.tickEachMinute();
    await post('t', 1, 2);
    world.odds.copy = 1;
    let most = 0;
    for (const kills of range(25)) {
      await until(() => requests.length > kills);
      requests[kills].process.kill();
      most = Math.max(most, world.messages.filter(({ receiveCount }) => receiveCount === 0).length);
      assert.ok(most <= 20, `${most} messages after ${kills} kills`);
    }
    await until(() => taken().length === 2, 10 * MINUTE);
    assert.deepEqual(taken(), [1, 2]);
    return `at most ${most} at once`;
  },

  async 'a receiver that refuses every first try gets everything'() {
    const figures = [];
    for (const [delays, concurrency] of [[['1s']], [undefined], [Array(8).fill('1s'), 2]]) {
      const task = taskWith({ retry: delays && { delays }, concurrency });
      const { post, until, taken, time } = stage({ t: JSON.parse(JSON.stringify(task)) }, refusingFirstTries());
      const startedAt = time.now;
      await post('t', ...range(304));
      await until(() => taken().length === 304, MINUTE);
      figures.push(Math.ceil((time.now - startedAt) / SECOND));
    }
    return `304 in ${figures.join(', ')} s`;
  },

  async 'payloads that always fail keep to their schedule among good ones'() {
    const { post, wait, requests, taken } = stage({ t: taskWith({}) }, picky);
    for (const item of bad(20)) await post('t', item);
    for (const n of range(30)) await wait(2 * SECOND).then(() => post('t', { n }));
    await wait(SECOND);
    assert.equal(taken().length, 30);
    assert.ok(requests.length - 30 <= 85, String(requests.length - 30));
    return `${requests.length - 30} tries, where the schedule has 60`;
  },

  async 'a good event waits seconds behind a few bad ones, however long they have failed'() {
    for (const quietMs of [8 * SECOND, 50 * SECOND, HOUR]) {
      const { post, wait, until, taken } = stage({ t: taskWith({}) }, picky);
      await post('t', ...bad(6));
      await wait(quietMs);
      await post('t', {});
      await until(() => taken().length === 1, 8 * SECOND);
    }
  },

  async 'a receiver that dies after it has refused first tries is still spared'() {
    let receive = refusingFirstTries();
    const { post, wait, requests } = stage({ t: taskWith({}) }, (request) => receive(request));
    await post('t', ...range(100));
    await wait(MINUTE);
    receive = () => ({ status: 503 });
    for (const n of range(2000)) await post('t', n).then(() => wait(100));
    const tries = requests.length;
    await wait(HOUR);
    assert.ok(tries < 1000 && requests.length - tries < 30, `${tries}, then ${requests.length - tries}`);
  },

  async 'a corrected address ends the hold, on a save and after a deploy'() {
    for (const isStored of [true, false]) {
      const { post, wait, api, taken, world } = stage({}, onlyAt('right'));
      const edit = (task) => (isStored ? api('PUT', '/tasks/t', task) : (world.config = { t: task }));
      void world.tickEachMinute();
      await edit(at('shop', 'wrong'));
      await post('t', ...range(12));
      await wait(HOUR + 5 * SECOND);
      await edit(at('shop', 'right'));
      await wait(isStored ? 2 * SECOND : MINUTE);
      assert.equal(taken().length, 12);
    }
  },

  async 'a backlog follows a new name and then a new address, as do the commands for its events'() {
    for (const order of [true, undefined]) {
      const { post, wait, api, requests } = stage({});
      await api('PUT', '/tasks/t', at('old', 'first', { order }));
      await api('POST', '/tasks/t/pause');
      const { id } = await post('t', 1, 2, 3);
      await wait(5 * MINUTE);
      await api('PUT', '/tasks/t', at('new', 'first', { order }));
      await api('PUT', '/tasks/t', at('new', 'second', { order }));
      assert.equal((await api('GET', `/events/${id}`)).waitsFor, 'paused');
      assert.equal((await api('POST', `/events/${id}/retry`)).destinations[0].isPaused, true);
      await api('POST', '/tasks/t/resume');
      await wait(5 * SECOND);
      assert.deepEqual(
        requests.map(({ url }) => url),
        ['second', 'second', 'second'],
      );
    }
  },

  async "a new task gets nothing of a deleted one's: no backlog, no message, no pause and no hold"() {
    const { post, wait, api, requests, world } = stage({}, onlyAt('second'));
    await api('PUT', '/tasks/t', at('out', 'first'));
    const held = await post('t', ...range(40));
    await wait(MINUTE);
    await api('POST', '/tasks/t/cancel');
    await api('POST', '/tasks/t/pause');
    await wait(SECOND);
    const paused = await post('t', 'paused');
    await wait(5 * SECOND);
    world.workers = 0;
    const queued = await post('t', 'queued');
    await api('DELETE', '/tasks/t');
    await api('PUT', '/tasks/t', at('out', 'second'));
    world.workers = 5;
    await post('t', 'fresh');
    await wait(5 * MINUTE);
    assert.deepEqual(
      requests.filter(({ url }) => url === 'second').map(({ payload }) => payload),
      ['fresh'],
    );
    assert.equal((await api('GET', `/events/${held.id}`)).outcome, 'cancelled');
    for (const { id } of [paused, queued]) assert.match((await api('GET', `/events/${id}`)).reason, /was deleted/);
  },

  async 'a cancel outlasts the deletion of its task'() {
    const { post, wait, api, world } = stage({});
    await api('PUT', '/tasks/t', at('out', 'first'));
    await api('POST', '/tasks/t/pause');
    const { id } = await post('t', ...range(400));
    await wait(MINUTE);
    world.workers = 0;
    await api('POST', '/tasks/t/cancel');
    await api('DELETE', '/tasks/t');
    world.workers = 5;
    await api('PUT', '/tasks/t', at('out', 'second'));
    await wait(MINUTE);
    assert.equal((await api('GET', `/events/${id}`)).counts.cancelled, 400);
  },

  async 'a pause stays with its own destination, also through a deploy that does not know it'() {
    const [old, kept, added] = ['old', 'kept', 'added'].map((name) => ({ name, with: { url: name } }));
    const { post, wait, api, requests, world } = stage({ t: taskWith(old, kept) });
    await api('POST', '/tasks/t/pause', { destination: 'old' });
    world.config = { t: taskWith(kept, added) };
    await api('POST', '/tasks/t/retry');
    await post('t', {});
    await wait(5 * SECOND);
    assert.deepEqual(requests.map(({ url }) => url).sort(), ['added', 'kept']);
    world.config = { t: taskWith(old, kept) };
    assert.equal((await laneOf(api)).state, 'paused');
  },

  async 'disabling a paused task ends what waits'() {
    const { post, wait, api } = stage({});
    await api('PUT', '/tasks/t', taskWith({}));
    await api('POST', '/tasks/t/pause');
    const { id } = await post('t', 1, 2);
    await wait(5 * MINUTE);
    await api('PUT', '/tasks/t', { ...taskWith({}), enabled: false });
    await wait(5 * SECOND);
    const { counts, reason } = await api('GET', `/events/${id}`);
    assert.deepEqual([counts.failed, /disabled/.test(reason)], [2, true]);
  },

  async "a slow receiver's backlog is counted, raises an alert, and leaves the workers free"() {
    const alerts = {
      trigger: { use: 'whenhook.alert', with: { after: '10s' } },
      destinations: [{ use: 'model.send' }],
    };
    const { post, wait, until, api, taken, world } = stage(
      { t: taskWith({}), quick: taskWith({}), alerts },
      ({ payload }) => ({ ms: typeof payload === 'number' ? 8000 : 0 }),
    );
    void world.tickEachMinute();
    await post('t', ...range(1000));
    await wait(25 * SECOND);
    const { waiting } = await laneOf(api);
    assert.ok(waiting >= 1000 - taken().length - 50, `${waiting} wait, and ${taken().length} are done`);
    await post('quick', 'quick');
    await until(() => taken().includes('quick'), 2 * SECOND);
    await until(() => taken().some(({ kind }) => kind === 'backlog'), MINUTE);
    await wait(10 * MINUTE);
    assert.equal(taken().filter(Number.isInteger).length, 1000);
  },

  async 'with the clock set back, a paced and ordered backlog goes on, and new events follow it'() {
    const destination = { order: true, rate: { limit: 1, per: '1s' } };
    const { post, wait, taken } = await afterSetBack(destination, undefined, async ({ post, wait }) => {
      for (const n of range(40)) await post('t', n);
      await wait(15 * SECOND);
    });
    await post('t', 40);
    await wait(2 * MINUTE);
    await post('t', 41);
    await wait(3 * SECOND);
    assert.deepEqual(taken(), range(42));
  },

  async 'with the clock set back, an earlier cancel does not end a new event'() {
    const { post, wait, taken } = await afterSetBack({}, undefined, ({ api }) => api('POST', '/tasks/t/cancel'));
    await post('t', 'new');
    await wait(5 * SECOND);
    assert.deepEqual(taken(), ['new']);
  },

  async 'with the clock set back, retries keep their intervals'() {
    const destination = { retry: { delays: ['30s', '30s', '30s'] } };
    const { wait, requests } = await afterSetBack(destination, picky, ({ post, wait }) =>
      post('t', { bad: true }).then(() => wait(SECOND)),
    );
    await wait(2 * MINUTE);
    assert.equal(requests.length, 4);
  },

  async 'with the clock set back, an outage still ends within five minutes, and a shared rate goes on'() {
    let isDown = true;
    const destination = { rate: { limit: 5, per: '1s', group: 'g' } };
    const receive = () => ({ status: isDown ? 503 : 200 });
    const { wait, taken } = await afterSetBack(destination, receive, ({ post, wait }) =>
      post('t', ...range(30)).then(() => wait(20 * MINUTE)),
    );
    await wait(2 * MINUTE);
    isDown = false;
    await wait(5 * MINUTE);
    assert.equal(taken().length, 30);
  },
};
