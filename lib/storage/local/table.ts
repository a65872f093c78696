import type { Clock } from '../../base/time/clock.ts';
import { TimedCache } from '../../base/timed-cache.ts';
import { lastOfEachKey } from '../table/table.ts';
import type { Attributes, Condition, Item, Key, Query, Scalar, Table } from '../table/table.ts';
import type { Commits } from './commits.ts';
import type { Connection, Value } from './connection.ts';
import { fromRow, toColumns, writeColumns, type ItemRow } from './item-rows.ts';
import { assertItem, assertKey, assertKeyPart } from './limits.ts';

const IS_LIVE = '(expires_at IS NULL OR expires_at > ?)';
const GET = `SELECT CAST(attributes AS BLOB), bytes FROM items WHERE pk = ? AND sk = ? AND ${IS_LIVE}`;
const SWEEP = 'DELETE FROM items WHERE rowid IN (SELECT rowid FROM items WHERE expires_at <= ? LIMIT ?)';
const SWEPT_AT_ONCE = 200;
const KEPT_FOR_MS = 1000;
const MOST_KEPT = 64;
const PROJECTED = ['pk', 'sk', 'indexPk', 'indexSk', 'summary', 'expiresAt'];
// No UTF-8 text holds this byte, so it sorts after every key.
const PAST_ALL_TEXT = Buffer.from([0xff]);

/** The table on SQLite, which orders text by its bytes as DynamoDB does. */
export function sqliteTable(connection: Connection, commits: Commits, clock: Clock): Table {
  const find = ({ pk, sk }: Key): Item | undefined => {
    const row = connection.get<ItemRow>(GET, [pk, sk, secondsOf(clock)]);
    return row && connection.decode(row, fromRow);
  };
  const read = (key: Key): Item | undefined => {
    assertKey(key);
    return find(key);
  };
  // Health is read for every event, and seldom written. No other process writes here, so a kept row is never stale.
  const kept = new TimedCache<string, Item>(clock, KEPT_FOR_MS, MOST_KEPT);
  const readKept = (key: Key): Item | undefined => {
    const known = kept.get(nameOf(key));
    if (known) return { ...known };
    const item = read(key);
    if (item && isWorthKeeping(item)) kept.set(nameOf(key), { ...item });
    return item;
  };
  const write = (columns: Value[]): void => {
    kept.delete(nameOf({ pk: String(columns[0]), sk: String(columns[1]) }));
    writeColumns(connection, columns);
  };
  const remove = (key: Key): void => {
    kept.delete(nameOf(key));
    connection.run('DELETE FROM items WHERE pk = ? AND sk = ?', [key.pk, key.sk]);
  };

  // A failed condition waits for the sync too: a duplicate is answered only once the first copy is safe.
  return {
    isUnmetered: true,
    get: async (key) => readKept(key),
    getMany: async (keys) => lastOfEachKey(keys).flatMap((key) => read(key) ?? []),
    query: async (query) => queryItems(connection, query, secondsOf(clock)),
    async put(item, condition) {
      const columns = checkedColumns(item);
      return commits.durably(() => {
        if (condition && !meets(find(item), condition)) return false;
        write(columns);
        return true;
      });
    },
    async putMany(items) {
      const rows = items.map(checkedColumns);
      if (rows.length > 0) await commits.durably(() => rows.forEach(write));
    },
    async update(key, changes, condition) {
      if ('pk' in changes || 'sk' in changes) throw new Error("An update cannot set an item's key");
      return commits.durably(() => {
        const before = read(key);
        if (condition && !meets(before, condition)) return false;
        write(checkedColumns({ ...before, ...changes, pk: key.pk, sk: key.sk }));
        return true;
      });
    },
    async delete(key, condition) {
      assertKey(key);
      return commits.durably(() => {
        if (condition && !meets(find(key), condition)) return false;
        remove(key);
        return true;
      });
    },
    async deleteMany(keys) {
      keys.forEach(assertKey);
      if (keys.length > 0) await commits.durably(() => keys.forEach(remove));
    },
  };
}

/** What DynamoDB's TTL does, in steps short enough for requests to pass between them. */
export async function deleteExpired(connection: Connection, commits: Commits, clock: Clock): Promise<void> {
  const step = (): number => connection.run(SWEEP, [secondsOf(clock), SWEPT_AT_ONCE]);
  while ((await commits.unsynced(step)) === SWEPT_AT_ONCE);
}

function queryItems(connection: Connection, query: Query, nowSeconds: number): Item[] {
  const { pk, index, prefix, from, to, descending, limit = Infinity } = query;
  if (limit <= 0) return [];
  assertKeyPart('pk', pk);
  for (const bound of prefix ? [prefix] : [from, to]) if (bound) assertKeyPart('sk', bound);
  const [partition, sortKey] = index ? ['index_pk', 'index_sk'] : ['pk', 'sk'];
  // The index needs the bytes only for a binary summary.
  const bytes = index ? `iif(json_type(attributes, '$.summary') = 'array', bytes, NULL)` : 'bytes';
  const last = !prefix && to ? Buffer.from(to) : Buffer.concat([Buffer.from(prefix ?? ''), PAST_ALL_TEXT]);
  const rows = connection.all<ItemRow>(
    `SELECT CAST(attributes AS BLOB), ${bytes} FROM items
     WHERE ${partition} = ? AND ${sortKey} BETWEEN ? AND CAST(? AS TEXT) AND ${IS_LIVE}
     ORDER BY ${sortKey} ${descending ? 'DESC' : 'ASC'} LIMIT ?`,
    [pk, prefix || from || '', last, nowSeconds, Number.isFinite(limit) ? limit : -1],
  );
  const items = rows.map((row) => connection.decode(row, fromRow));
  return index ? items.map(project) : items;
}

function nameOf({ pk, sk }: Key): string {
  return `${pk.length} ${pk}${sk}`;
}

/** What expires belongs to one event, and is seldom read twice. */
function isWorthKeeping(item: Item): boolean {
  return item.expiresAt === undefined && Object.values(item).every((value) => typeof value !== 'object');
}

function project(item: Item): Item {
  return Object.fromEntries(PROJECTED.filter((name) => name in item).map((name) => [name, item[name]])) as Item;
}

function checkedColumns(item: Item): Value[] {
  assertItem(item);
  return toColumns(item);
}

function meets(item: Attributes | undefined, condition: Condition): boolean {
  if (condition === 'absent') return !item;
  return item !== undefined && Object.entries(condition).every(([name, value]) => isSame(item[name], value));
}

function isSame(one: Scalar | undefined, other: Scalar | undefined): boolean {
  return typeof one === 'object' && typeof other === 'object' ? Buffer.compare(one, other) === 0 : one === other;
}

function secondsOf(clock: Clock): number {
  return Math.floor(clock() / 1000);
}
