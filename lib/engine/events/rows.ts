import { inParallel } from '../../base/async/in-parallel.ts';
import { assertFormat } from '../../storage/format.ts';
import type { Attributes, Item, Table } from '../../storage/table/table.ts';
import { EVENT_FORMAT, eventKey, indexKeys, ROW_PREFIX, rowKey } from './keys.ts';
import { type EventRecord, writeSummary } from './record.ts';
import type { AttemptView, DeliveryState } from './types.ts';

/** What has become of one delivery. There is usually no row before its first try. */
export type Row = {
  key: string;
  destination: string;
  isStep?: true;
  item: number;
  state: DeliveryState;
  attempts: AttemptView[];
  /** It can pass the number of `attempts`, which keeps only the latest of the extra ones. */
  tries: number;
  nextTryAt?: number;
  /** Why it ended without another try. */
  reason?: string;
};

export interface Rows {
  byKey: Map<string, Row>;
  /** The runs whose deliveries could not be queued. */
  unqueuedRuns: string[];
}

const UNQUEUED = '-unqueued';
const ROWS_AT_ONCE = 16;
// A batch pays a read unit for each row, and a query one for every 4 KB.
const FEW_ROWS = 10;

export function isFinished(state: DeliveryState | undefined): boolean {
  return state === 'delivered' || state === 'failed' || state === 'cancelled';
}

export async function readRow(table: Table, id: string, key: string): Promise<Row | undefined> {
  const item = await table.get(rowKey(id, key));
  return item && toRow(item);
}

/** The row. Where there is none, the same read mostly gives the event's item, which sorts just after the rows. */
export async function readRowOrEvent(table: Table, id: string, key: string): Promise<{ row?: Row; event?: Item }> {
  const [{ pk, sk: from }, { sk: to }] = [rowKey(id, key), eventKey(id)];
  const [first] = await table.query({ pk, from, to, limit: 1 });
  return { row: first?.sk === from ? toRow(first) : undefined, event: first?.sk === to ? first : undefined };
}

export async function readRows(table: Table, id: string): Promise<Rows> {
  const rows: Rows = { byKey: new Map(), unqueuedRuns: [] };
  for (const item of await table.query({ pk: eventKey(id).pk, prefix: ROW_PREFIX })) {
    const key = item.sk.slice(ROW_PREFIX.length);
    if (key.endsWith(UNQUEUED)) rows.unqueuedRuns.push(key.slice(0, -UNQUEUED.length));
    else rows.byKey.set(key, toRow(item));
  }
  return rows;
}

/** The rows of these deliveries alone, without the flags of unqueued runs. */
export async function readSomeRows(table: Table, id: string, keys: string[]): Promise<Map<string, Row>> {
  return byKeyOf(keys.length > 0 ? await table.getMany(keys.map((key) => rowKey(id, key))) : []);
}

/** For each event, at least the rows that its `keys` name. Events that have them all share their reads. */
export async function readRowsOfMany(table: Table, events: { id: string; keys?: string[] }[]): Promise<Rows[]> {
  const wanted = events.flatMap(({ id, keys = [] }) =>
    keys.length > FEW_ROWS ? [] : keys.map((key) => rowKey(id, key)),
  );
  const items = wanted.length > 0 ? await table.getMany(wanted) : [];
  return inParallel(events, ROWS_AT_ONCE, async ({ id, keys }) => {
    const { pk } = eventKey(id);
    const byKey = byKeyOf(items.filter((item) => item.pk === pk));
    return byKey.size === keys?.length ? { byKey, unqueuedRuns: [] } : readRows(table, id);
  });
}

/** Writes a row in place of `before`. False means that another worker has written it since. */
export function writeRow(table: Table, record: EventRecord, row: Row, before: Row | undefined): Promise<boolean> {
  const { key, attempts, ...plain } = row;
  const common = commonAttributes(record, row.state === 'failed');
  const item = { attempts: JSON.stringify(attempts), ...rowKey(record.id, key), ...plain, ...common };
  return table.put(item, before ? { tries: before.tries, state: before.state } : 'absent');
}

/** Makes the event show as failed, and lets the sender's retry take it over. */
export async function flagUnqueued(table: Table, record: EventRecord): Promise<void> {
  await table.put({ ...rowKey(record.id, record.run + UNQUEUED), ...commonAttributes(record, true) });
}

/** True for only one of several callers. */
export function clearUnqueued(table: Table, id: string, run: string): Promise<boolean> {
  return table.delete(rowKey(id, run + UNQUEUED), {});
}

export async function changeRows(table: Table, id: string, rows: Row[], changes: Attributes): Promise<void> {
  await inParallel(rows, ROWS_AT_ONCE, ({ key }) => table.update(rowKey(id, key), changes, {}));
}

function commonAttributes(record: EventRecord, hasFailed: boolean): Attributes {
  const indexed = hasFailed && { ...indexKeys('failed', record), summary: writeSummary({ task: record.task }) };
  return { v: EVENT_FORMAT, expiresAt: record.expiresAt, ...indexed };
}

function byKeyOf(items: Item[]): Map<string, Row> {
  return new Map(items.map(toRow).map((row) => [row.key, row]));
}

function toRow(stored: Item): Row {
  assertFormat(stored, EVENT_FORMAT, `A delivery of ${stored.pk}`);
  const { destination, isStep, item, state, tries, nextTryAt, reason } = stored as Item & Omit<Row, 'attempts'>;
  const attempts = JSON.parse(String(stored.attempts)) as AttemptView[];
  return {
    key: stored.sk.slice(ROW_PREFIX.length),
    destination,
    isStep,
    item,
    state,
    attempts,
    tries,
    nextTryAt,
    reason,
  };
}
