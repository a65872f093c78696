import { isFromTheFuture } from '../../base/time/clock.ts';
import { assertFormat } from '../../storage/format.ts';
import type { Table, Key } from '../../storage/table/table.ts';
import type { App } from '../app/app.ts';
import { sortableTime } from '../scheduling/due.ts';
import { type LaneRef, entriesPartition, LANE_FORMAT } from './keys.ts';

/** The list that has a queue for each blocked `order` key. This is its stored name. */
export const KEY_QUEUE = 'chain';
/** A lane's sorted lists. `new` has first tries by position, and `retry` what is due at a time of its own. */
export const ENTRY_LISTS = [KEY_QUEUE, 'new', 'retry'] as const;
export type EntryList = (typeof ENTRY_LISTS)[number];

/** One waiting delivery. Its row says what has become of it, so a second entry for it does no harm. */
export interface LaneEntry {
  list: EntryList;
  event: string;
  delivery: string;
  /** The time of the first try in microseconds, raised where need be to come after all that `order` puts first. */
  position: number;
  dueAt: number;
  acceptedAt: number;
  /** Since when nothing but a hold has kept it from its first try. */
  readyAt: number;
  /** It fails then, while its event can still be seen. */
  giveUpAt: number;
  /** The row's count when this was enqueued. A higher one there means that this entry is out of date. */
  tries: number;
  triedAt?: number;
  /** When a recovery last brought its try forward. */
  hastenedAt?: number;
  /** Ends its key in the retry list, so that the late delete of an earlier entry for the same time cannot take it. */
  nonce?: string;
  /** It could not be worked on, so neither a probe nor its own end takes it up before `dueAt`. */
  isPutOff?: boolean;
  /** Of its event, as stored text. */
  size: number;
  /** A digest of its `order` key. */
  orderKey?: string;
  /** Of the `forEach` items with one key, only the next to go has an entry. The others follow it. */
  series?: number;
  followers?: number;
  /** The plan that has this delivery may not be stored yet. */
  isAheadOfSave?: boolean;
}

/** The `dueAt` of what the owner wants tried now, even in a held lane. */
export const URGENT = 0;

/**
 * The `orderKey` of an entry that stands for the rest of an event with many keys, after `delivery`. Nothing behind it in
 * the list may be sent until a turn has expanded it, because any key may be among that rest.
 */
export const CONTINUATION = '*';

export function isContinuation({ orderKey }: LaneEntry): boolean {
  return orderKey === CONTINUATION;
}

/** Of first tries in their order, those that no continuation hides. */
export function upToContinuation(entries: LaneEntry[]): LaneEntry[] {
  const index = entries.findIndex(isContinuation);
  return index < 0 ? entries : entries.slice(0, index + 1);
}

export const POSITIONS_PER_MS = 1000;
const POSITION_DIGITS = 17;
const DELIVERY_DIGITS = 16;
const AFTER_EVERY_KEY = '~';
const PAGE = 100;
// About what one read unit holds.
const FEW = 8;

/** Sorts entries in the order in which they were accepted. */
export function sequenceOf({ position, event, delivery, orderKey }: LaneEntry): string {
  // The longer of two keys of one run has the higher number.
  const rank = String(delivery.length).padStart(2, '0') + delivery.padStart(DELIVERY_DIGITS, '0');
  return `${String(position).padStart(POSITION_DIGITS, '0')}#${event}#${rank}${orderKey === CONTINUATION ? CONTINUATION : ''}`;
}

export function sortKeyOf(entry: LaneEntry): string {
  const groups = { new: '', retry: `${sortableTime(entry.dueAt)}#`, [KEY_QUEUE]: `${entry.orderKey}#` };
  const nonce = entry.list === 'retry' && entry.nonce ? `#${entry.nonce}` : '';
  return `${entry.list}#${groups[entry.list]}${sequenceOf(entry)}${nonce}`;
}

/** A first try with no delay is due once it is accepted, even if the clock has been set back since. */
export function dueAtOf({ list, dueAt, acceptedAt }: LaneEntry, now: number): number {
  const isUndelayed = list === 'new' && !isFromTheFuture(dueAt, acceptedAt);
  return isUndelayed && isFromTheFuture(acceptedAt, now) ? now : dueAt;
}

/** A first try that is due, though a read by position would not find it yet. */
export function isBehindPosition(entry: LaneEntry, now: number): boolean {
  return entry.list === 'new' && dueAtOf(entry, now) <= now && entry.position >= (now + 1) * POSITIONS_PER_MS;
}

/** The entry that leads a turn to the first of a key's queue. */
export function leadFor(head: LaneEntry, now: number): LaneEntry {
  return { ...head, list: 'retry', dueAt: now, readyAt: now, nonce: undefined };
}

export function isUrgent(entry: LaneEntry): boolean {
  return entry.list === 'retry' && entry.dueAt === URGENT;
}

export interface Range {
  /** Only entries that are due by this time. */
  dueBy?: number;
  /** Inclusive sort keys. */
  from?: string;
  to?: string;
  descending?: boolean;
  limit?: number;
}

/** The first entries of a lane's lists. In a quiet lane, they cost one read in all. */
export interface Front {
  /** All that the lists hold, if that is little. */
  few: LaneEntry[] | undefined;
  of(list: EntryList, limit: number): Promise<LaneEntry[]>;
}

/** A lane's entries in the table. They never expire, because what expires unsent has to be reported. */
export class Entries {
  readonly #pk: string;

  constructor(
    private readonly table: Table,
    lane: LaneRef,
  ) {
    this.#pk = entriesPartition(lane);
  }

  async read(
    list: EntryList,
    { dueBy, from = `${list}#`, to = lastKey(list, dueBy), ...rest }: Range,
  ): Promise<LaneEntry[]> {
    return (await this.table.query({ pk: this.#pk, from, to, ...rest })).map((item) => {
      assertFormat(item, LANE_FORMAT, `An entry of ${this.#pk}`);
      return JSON.parse(String(item.entry)) as LaneEntry;
    });
  }

  keyQueue(orderKey: string, limit: number): Promise<LaneEntry[]> {
    const from = `${KEY_QUEUE}#${orderKey}#`;
    return this.read(KEY_QUEUE, { from, to: from + AFTER_EVERY_KEY, limit });
  }

  /** All entries from a list on, in one read, if they are as few as in a quiet lane. */
  async ifFew(first: EntryList = 'new'): Promise<LaneEntry[] | undefined> {
    const entries = await this.read(first, { to: lastKey('retry', undefined), limit: FEW + 1 });
    return entries.length > FEW ? undefined : entries;
  }

  async front(first?: EntryList): Promise<Front> {
    const few = await this.ifFew(first);
    const of = async (list: EntryList, limit: number): Promise<LaneEntry[]> =>
      few?.filter((entry) => entry.list === list).slice(0, limit) ?? this.read(list, { limit });
    return { few, of };
  }

  /** The first entry of each key's queue. */
  async keyQueueHeads(): Promise<LaneEntry[]> {
    const heads = new Map<string | undefined, LaneEntry>();
    for (let from: string | undefined; ;) {
      const page = await this.read(KEY_QUEUE, { from, limit: PAGE });
      for (const entry of page) if (!heads.has(entry.orderKey)) heads.set(entry.orderKey, entry);
      if (page.length < PAGE) return [...heads.values()];
      from = `${KEY_QUEUE}#${page.at(-1)?.orderKey}#${AFTER_EVERY_KEY}`;
    }
  }

  async put(...entries: LaneEntry[]): Promise<void> {
    const items = entries.map((entry) => ({ ...this.#keyOf(entry), v: LANE_FORMAT, entry: JSON.stringify(entry) }));
    const [only] = items;
    await (only && items.length === 1 ? this.table.put(only) : this.table.putMany(items));
  }

  async delete(...entries: LaneEntry[]): Promise<void> {
    const keys = entries.map((entry) => this.#keyOf(entry));
    const [only] = keys;
    await (only && keys.length === 1 ? this.table.delete(only) : this.table.deleteMany(keys));
  }

  #keyOf(entry: LaneEntry): Key {
    return { pk: this.#pk, sk: sortKeyOf(entry) };
  }
}

export function entriesOf({ platform }: App, lane: LaneRef): Entries {
  return new Entries(platform.table, lane);
}

function lastKey(list: EntryList, dueBy: number | undefined): string {
  if (dueBy === undefined) return `${list}#${AFTER_EVERY_KEY}`;
  if (list === 'retry') return `retry#${sortableTime(dueBy)}#${AFTER_EVERY_KEY}`;
  return `new#${String((Math.floor(dueBy) + 1) * POSITIONS_PER_MS).padStart(POSITION_DIGITS, '0')}`;
}
