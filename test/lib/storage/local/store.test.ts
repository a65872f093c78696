import { existsSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Commits } from '../../../../lib/storage/local/commits.ts';
import { openStore } from '../../../../lib/storage/local/store.ts';
import { sqliteTable } from '../../../../lib/storage/local/table.ts';
import { durableTask } from '../../../support/durable.ts';
import { onFinish, scratchFolder, until } from '../../../support/loopback.ts';

async function open(folder, clock = Date.now) {
  const store = await openStore({ folder, clock, log: () => {} });
  onFinish(store.close);
  return store;
}

/** A table whose syncs end when the test says so. */
async function withHeldSyncs() {
  const { connection } = await open();
  const syncs = [];
  const commits = new Commits(connection, () => new Promise((resolve, reject) => syncs.push({ resolve, reject })));
  return { syncs, table: sqliteTable(connection, commits, Date.now) };
}

test('an item that is read again is what the table holds, whatever was done to it in between', async () => {
  const { table } = await open();
  const key = { pk: 'a', sk: 'b' };
  const changes = [
    () => table.put({ ...key, n: 1 }),
    async () => ((await table.get(key)).n = 'changed by its reader'),
    () => table.update(key, { n: 2 }),
    () => table.putMany([{ ...key, n: 3 }]),
    () => table.delete(key),
    () => table.update(key, { n: 4 }),
    () => table.deleteMany([key]),
  ];
  const seen = [];
  for (const change of changes) {
    // A read before the commit must not bring the old item back.
    await Promise.all([change(), table.get(key)]);
    seen.push((await table.get(key))?.n);
  }
  expect(seen).toEqual([1, 1, 2, 3, undefined, 4, undefined]);
});

test('no write is confirmed before a sync that began after it, and those that wait share one', async () => {
  const { syncs, table } = await withHeldSyncs();
  const confirmed = [];
  const put = (sk) => table.put({ pk: 'a', sk }, 'absent').then((isFirst) => confirmed.push([sk, isFirst]));
  const first = put('1');
  expect(await table.get({ pk: 'a', sk: '1' })).toBeUndefined();
  await nextTurn();
  const later = [put('1'), put('2')];
  await nextTurn();
  later.push(put('3'));
  await nextTurn();
  expect([syncs.length, confirmed]).toEqual([1, []]);

  syncs[0].resolve();
  await first;
  await nextTurn();
  expect(confirmed).toEqual([['1', true]]);
  syncs[1].resolve();
  await Promise.all(later);
  expect([syncs.length, confirmed.map(([, isFirst]) => isFirst)]).toEqual([2, [true, false, true, true]]);
});

test('a sync that fails confirms nothing, not even what was committed behind it', async () => {
  const { syncs, table } = await withHeldSyncs();
  const writes = [table.put({ pk: 'a', sk: '1' })];
  await nextTurn();
  writes.push(table.put({ pk: 'a', sk: '2' }));
  await nextTurn();
  syncs[0].reject(new Error('EIO'));
  expect((await Promise.allSettled(writes)).map(({ reason }) => reason.message)).toEqual(['EIO', 'EIO']);
});

test('a full store answers 503 with Retry-After, and with room again it goes on and has lost nothing', async () => {
  const { store, send, settle, sink } = await durableTask();
  const post = () => send('/hook/task', { json: { text: crypto.randomUUID() } });
  store.connection.exec(`PRAGMA max_page_count = ${store.connection.pragma('page_count') + 2}`);
  const answers = [];
  while (answers.at(-1)?.status !== 503) answers.push(await post());
  expect(answers.at(-1).headers).toMatchObject({ 'retry-after': '5' });

  store.connection.exec('PRAGMA max_page_count = 100000');
  await until(() => !store.trouble());
  expect((await post()).status).toBe(200);
  await settle();
  expect(sink.requests).toHaveLength(answers.length);
});

test('a sweep deletes what has expired and nothing else, and its pages are used again', async () => {
  let seconds = 0;
  const { table, sweep, connection } = await open(undefined, () => seconds * 1000);
  await table.putMany([
    { pk: 'kept', sk: 'for ever' },
    { pk: 'kept', sk: 'long', expiresAt: 100 },
  ]);
  const pages = [];
  while (seconds < 4) {
    const item = { pk: `round ${seconds}`, expiresAt: seconds + 1, bytes: new Uint8Array(3000) };
    await table.putMany(Array.from({ length: 450 }, (_, index) => ({ ...item, sk: String(index) })));
    pages.push(connection.pragma('page_count'));
    seconds++;
    await sweep();
  }
  expect(connection.all('SELECT sk FROM items ORDER BY sk').flat()).toEqual(['for ever', 'long']);
  expect(pages.at(-1)).toBeLessThan(pages[0] * 1.05);
});

test('a store outlives its instance, is private, and is refused to a second instance meanwhile', async () => {
  const folder = join(scratchFolder(), 'Dätä #1?');
  const first = await open(folder);
  await first.table.put({ pk: 'kept', sk: '1' });
  await expect(open(folder)).rejects.toThrow(/in use by another Whenhook/);
  expect(['whenhook.db', 'whenhook.db-wal'].map((name) => statSync(join(folder, name)).mode & 0o077)).toEqual([0, 0]);
  await first.close();
  await expect(first.table.put({ pk: 'late', sk: '1' })).rejects.toThrow('The store is closed');
  expect(await (await open(folder)).table.get({ pk: 'kept', sk: '1' })).toEqual({ pk: 'kept', sk: '1' });
  expect(existsSync(join(folder, 'table'))).toBe(false);
});

test('a newer format and a damaged file are refused by name', async () => {
  const [newer, damaged] = [scratchFolder(), scratchFolder()];
  const store = await open(newer);
  store.connection.exec('PRAGMA user_version = 2');
  await store.close();
  await expect(open(newer)).rejects.toThrow(/whenhook\.db has format 2/);
  writeFileSync(join(damaged, 'whenhook.db'), 'Not a database. '.repeat(100));
  await expect(open(damaged)).rejects.toThrow(/whenhook\.db could not be opened: file is not a database/);
});
