import { readActivity } from '../../../lib/admin/console/server/activity.ts';
import { openDynamoTable } from '../../../lib/storage/table/dynamo.ts';
import { startServer } from '../../support/loopback.ts';
import { storageApp } from '../../support/storage.ts';

const range = (count) => Array.from({ length: count }, (_, index) => index);
const LOG = { use: 'log.write' };

/** Gives a function that counts the reads which some work makes. A batch is one call, and `keys` counts its keys. */
function meter({ table }) {
  const counts = {};
  for (const name of ['get', 'getMany', 'query']) {
    const read = table[name].bind(table);
    table[name] = (asked) => {
      counts.calls += name === 'getMany' ? Math.ceil(asked.length / 100) : 1;
      counts.keys += name === 'getMany' ? asked.length : 1;
      return read(asked);
    };
  }
  return async (work) => {
    Object.assign(counts, { calls: 0, keys: 0 });
    await work();
    return { ...counts };
  };
}

async function withTasks(count) {
  const sink = await startServer(({ json }) => ({ status: json.bad ? 400 : 200 }));
  const world = await storageApp({});
  for (const n of range(count)) {
    await world.api('PUT', `/api/tasks/t${n}`, { destinations: [{ url: sink.url }] });
    // One task in four has had no event, and one has a failure.
    for (const bad of [[], [false], [true, false], [false, false]][n % 4])
      await world.send(`/hook/t${n}`, { json: { bad } });
  }
  await world.drain();
  const firstPage = async () => {
    for (const path of ['/api/tasks', '/api/activity']) expect((await world.api('GET', path)).status).toBe(200);
  };
  return { ...world, firstPage, count: meter(world) };
}

test('the first page of 12 tasks takes at most 60 calls, and 40 at each refresh', async () => {
  const { count, firstPage, app } = await withTasks(12);
  expect((await count(firstPage)).calls).toBeLessThanOrEqual(60);
  expect((await count(firstPage)).calls).toBeLessThanOrEqual(40);
  const { items } = await readActivity(app);
  expect(items.map(({ last }) => last.outcome)).toEqual(Array(9).fill('delivered'));
  expect(
    items
      .filter(({ lastProblem }) => lastProblem)
      .map(({ task }) => task)
      .sort(),
  ).toEqual(['t10', 't2', 't6']);
});

test('with 200 tasks and a long backlog, no route of the first pages takes two calls for each task', async () => {
  const { count, api, send, drain } = await withTasks(200);
  await api('PUT', '/api/tasks/long', { forEach: 'items', destinations: [LOG] });
  await api('POST', '/api/tasks/long/pause');
  const { id } = (await send('/hook/long', { json: { items: range(400) } })).json;
  await drain();
  const paths = ['tasks', 'tasks/long', 'activity', 'metrics', 'channels', 'events', `events/${id}`];
  for (const path of [...paths, 'events?outcome=failed', 'events?outcome=queued', 'events?task=long']) {
    const { calls } = await count(async () => expect((await api('GET', `/api/${path}`)).status).toBe(200));
    expect({ path, calls }).toEqual({ path, calls: Math.min(calls, 400) });
  }
});

test('a poll of an unchanged list of 50 items reads no id', async () => {
  const source = await startServer(() => ({ json: range(50).map((id) => ({ id })) }));
  const world = await storageApp({
    t: { trigger: { use: 'http.newItem', with: { url: source.url } }, destinations: [LOG] },
  });
  const poll = async () => expect((await world.api('POST', '/api/tasks/t/poll')).json.error ?? null).toBeNull();
  await poll();
  expect((await meter(world)(poll)).keys).toBeLessThanOrEqual(8);
});

test('an ordered event that comes alone takes at most 10 reads', async () => {
  const world = await storageApp({ t: { destinations: [{ ...LOG, order: true }] } });
  const fire = async () => {
    world.advance(60_000);
    await world.send('/hook/t', { json: {} });
    await world.drain();
  };
  await fire();
  expect((await meter(world)(fire)).keys).toBeLessThanOrEqual(10);
});

test('calls to DynamoDB wait for a socket where no time-out runs', async () => {
  const answers = [];
  let mostInFlight = 0;
  const handle = async () => {
    const answered = new Promise((resolve) => answers.push(resolve));
    mostInFlight = Math.max(mostInFlight, answers.length);
    setImmediate(() => setImmediate(() => answers.shift()()));
    await answered;
    return { response: { statusCode: 200, headers: {}, body: Buffer.from('{}') } };
  };
  const credentials = { accessKeyId: 'local', secretAccessKey: 'local' };
  const client = { region: 'local', endpoint: 'http://127.0.0.1:9', credentials, requestHandler: { handle } };
  const table = openDynamoTable({ name: 'table', clock: Date.now, client });
  await Promise.all(range(300).map((n) => table.get({ pk: String(n), sk: 'a' })));
  expect(mostInFlight).toBe(48);
});
