const INDEX_LAG_MS = 2000;
const QUERY_PIECE = 7;

/** DynamoDB's rules on maps: an index that lags, batches that are not atomic, and queries that are no snapshots. */
export class ModelTable {
  partitions = new Map();
  /** Sees each item that is written. */
  onWrite = () => {};
  /** Items written or deleted, and changes to the index. */
  writes = 0;
  #index = new Map();

  constructor(time) {
    this.time = time;
  }

  /** A `Table` for one process. `call(name, effect)` adds that process's delays and faults. */
  connect(call) {
    const each = (name, list, effect) => Promise.all(list.map((one) => call(name, () => effect(one))));
    const write = (name, key, condition, next) =>
      call(name, () => this.#holds(key, condition) && this.#write(key, next(this.get(key))));
    return {
      get: (key) => call('get', () => this.get(key), key.sk === 'event'),
      getMany: (keys) => call('getMany', () => keys.flatMap((key) => this.get(key) ?? [])),
      query: (query) => this.#query(call, query),
      put: (item, condition) => write('put', item, condition, () => item),
      update: (key, changes, condition) => write('update', key, condition, (old) => ({ ...old, ...changes, ...key })),
      delete: (key, condition) => write('delete', key, condition, () => undefined),
      putMany: (items) => each('putMany', items, (item) => this.#write(item, item)),
      deleteMany: (keys) => each('deleteMany', keys, (key) => this.#write(key, undefined)),
    };
  }

  get({ pk, sk }) {
    const item = this.partitions.get(pk)?.get(sk);
    return item && !(item.expiresAt * 1000 <= this.time.now) ? { ...item } : undefined;
  }

  itemsUnder(prefix) {
    return [...this.partitions].filter(([pk]) => pk.startsWith(prefix)).flatMap(([, items]) => [...items.values()]);
  }

  async #query(call, { limit = Infinity, ...query }) {
    const firstPiece = () => this.#range(query).slice(0, Math.min(limit, QUERY_PIECE));
    const first = await call('query', firstPiece, query.to === 'event');
    if (first.length < QUERY_PIECE || first.length === limit) return first;
    const sortKey = query.index ? 'indexSk' : 'sk';
    const last = first.at(-1)[sortKey];
    if (query.index) return call('more', () => this.#range(query).slice(0, limit));
    const isLater = (item) => (query.descending ? item[sortKey] < last : item[sortKey] > last);
    return [
      ...first,
      ...(await call('more', () =>
        this.#range(query)
          .filter(isLater)
          .slice(0, limit - first.length),
      )),
    ];
  }

  #range({ pk, index, prefix = '', from = '', to = '\uffff', descending }) {
    const sortKey = index ? 'indexSk' : 'sk';
    const items = index
      ? [...this.#index.values()].filter(({ indexPk }) => indexPk === pk)
      : [...(this.partitions.get(pk)?.values() ?? [])];
    const found = items.filter(
      ({ [sortKey]: key, expiresAt }) =>
        key.startsWith(prefix) && key >= from && key <= to && !(expiresAt * 1000 <= this.time.now),
    );
    return found.sort((left, right) => (left[sortKey] < right[sortKey] === !descending ? -1 : 1));
  }

  #holds(key, condition) {
    const item = this.get(key);
    if (condition === undefined || condition === 'absent') return condition === undefined || !item;
    return item !== undefined && Object.entries(condition).every(([name, value]) => item[name] === value);
  }

  #write({ pk, sk }, given) {
    const items = this.partitions.get(pk) ?? new Map();
    this.partitions.set(pk, items);
    const old = items.get(sk);
    const item = given && Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined));
    if (item) items.set(sk, item);
    else items.delete(sk);
    if (item) this.onWrite(item);
    this.writes++;

    const { indexPk, indexSk, summary, expiresAt } = item ?? {};
    if (indexSk !== old?.indexSk || summary !== old?.summary) {
      this.writes += indexSk && old?.indexSk && indexSk !== old.indexSk ? 2 : 1;
      const [name, entry] = [`${pk} ${sk}`, { pk, sk, indexPk, indexSk, summary, expiresAt }];
      setTimeout(() => (indexPk ? this.#index.set(name, entry) : this.#index.delete(name)), INDEX_LAG_MS);
    }
    return true;
  }
}
