export type Scalar = string | number | boolean | Uint8Array;

export interface Key {
  pk: string;
  sk: string;
}

/** An undefined attribute is absent: it is not written, an update removes it, and a condition demands its absence. */
export type Attributes = Record<string, Scalar | undefined>;

/**
 * `expiresAt` is in seconds since the epoch; an expired item counts as absent in every read and condition.
 * An item with `indexPk` and `indexSk` also appears in the one index, as its keys and its `summary`.
 */
export type Item = Key & Attributes;

/** `absent`, or the attribute values that an existing item must have. */
export type Condition = 'absent' | Attributes;

export interface Query {
  pk: string;
  /** Reads the index, where `pk` and the sort key are `indexPk` and `indexSk`. It is eventually consistent. */
  index?: boolean;
  /** On the sort key: a prefix, or inclusive bounds. */
  prefix?: string;
  from?: string;
  to?: string;
  descending?: boolean;
  /** Without it, every page is read. */
  limit?: number;
}

/** The one table, on DynamoDB or SQLite. Reads outside the index are strongly consistent. A failed condition is a result, not an error. */
export interface Table {
  /** Nobody bills for the size of its items. */
  isUnmetered?: boolean;
  get(key: Key): Promise<Item | undefined>;
  /** In no particular order. */
  getMany(keys: Key[]): Promise<Item[]>;
  query(query: Query): Promise<Item[]>;
  put(item: Item, condition?: Condition): Promise<boolean>;
  putMany(items: Item[]): Promise<void>;
  /** Without a condition, it creates a missing item. */
  update(key: Key, changes: Attributes, condition?: Attributes): Promise<boolean>;
  delete(key: Key, condition?: Attributes): Promise<boolean>;
  deleteMany(keys: Key[]): Promise<void>;
}

/** A batch that names a key twice means it once. */
export function lastOfEachKey<Keyed extends Key>(list: Keyed[]): Keyed[] {
  return [...new Map(list.map((each) => [JSON.stringify([each.pk, each.sk]), each])).values()];
}

export function itemAt(items: Item[], { pk, sk }: Key): Item | undefined {
  return items.find((item) => item.pk === pk && item.sk === sk);
}
