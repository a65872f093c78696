import {
  dueAtOf,
  isBehindPosition,
  isContinuation,
  type LaneEntry,
  sortKeyOf,
  sequenceOf,
  upToContinuation,
} from '../../lanes/entries.ts';
import type { Lane } from '../../lanes/lane.ts';
import { intervalOf } from '../../lanes/pace.ts';
import { Turn } from './turn.ts';

const LOOKAHEAD = 200;
// Further, to find keys behind a run of one key's entries.
const LOOKAHEAD_FOR_KEYS = 1000;
const LOOKAHEAD_SECONDS_UNDER_RATE = 20;
const LEAST_LOOKAHEAD = 20;
const CROWD = 100;

/** The due entries that a turn has read, as a queue for each key. An entry with no key is a queue of its own. */
export class Backlog {
  readonly #queues = new Map<string, LaneEntry[]>();
  readonly #taken = new Map<string, LaneEntry>();
  /** The key of the last due entry, when the lookahead did not reach it. */
  #keyOutOfSight: string | undefined;

  constructor(private readonly turn: Turn) {}

  get size(): number {
    return [...this.#queues.values()].reduce((sum, { length }) => sum + length, 0);
  }

  /** Always reads from the front: an entry can arrive behind any point that was read before. */
  async refill(): Promise<void> {
    const known = new Set([...this.#taken.values(), ...[...this.#queues.values()].flat()].map(sortKeyOf));
    const due = (await this.#readFew()) ?? (await this.#readFronts());
    for (const entry of due) if (!known.has(sortKeyOf(entry))) this.#add(entry);
  }

  /** The entries that could start, longest due first. */
  heads(): LaneEntry[] {
    const free = [...this.#queues].filter(([key]) => !this.#taken.has(key));
    return free.flatMap(([, queue]) => queue.slice(0, 1)).sort((left, right) => left.dueAt - right.dueAt);
  }

  /** Its key is busy until `release`. */
  take(entry: LaneEntry): void {
    const key = keyOf(entry);
    this.#taken.set(key, entry);
    this.#queues.get(key)?.shift();
    if (this.#queues.get(key)?.length === 0) this.#queues.delete(key);
  }

  release(entry: LaneEntry, next: LaneEntry | undefined): void {
    this.#taken.delete(keyOf(entry));
    if (next && next.dueAt <= this.turn.now) this.#add(next);
  }

  /** Takes out what stands behind a taken entry, if so much of one key fills the lookahead that another cannot be seen. */
  takeCrowd(entry: LaneEntry): LaneEntry[] {
    const key = keyOf(entry);
    const queue = this.#queues.get(key) ?? [];
    if (queue.length < CROWD || this.#keyOutOfSight === undefined || this.#keyOutOfSight === key) return [];
    this.#queues.delete(key);
    return queue;
  }

  // A query is no snapshot, so a first try counts only if an earlier read has seen it, or one behind it. Whatever was
  // answered before that one was sent, is in the table by then.

  async #readFew(): Promise<LaneEntry[] | undefined> {
    const { turn } = this;
    const seen = new Set(turn.few?.map(sortKeyOf));
    await turn.readFew();
    const due = turn.few?.filter((entry) => dueAtOf(entry, turn.now) <= turn.now);
    const isPlain = (entry: LaneEntry): boolean =>
      entry.list === 'retry' ||
      (seen.has(sortKeyOf(entry)) && !isContinuation(entry) && !isBehindPosition(entry, turn.now));
    return due?.every(isPlain) ? due : undefined;
  }

  async #readFronts(): Promise<LaneEntry[]> {
    const { entries, lane, now } = this.turn;
    const limit = lookaheadOf(lane) + this.#taken.size;
    const last = await this.turn.lastDueFirstTry();
    const [retries, fresh] = await Promise.all([
      entries.read('retry', { dueBy: now, limit }),
      last ? entries.read('new', { to: sortKeyOf(last), limit }) : [],
    ]);
    this.#keyOutOfSight = fresh.length === limit ? last?.orderKey : undefined;
    return [...retries, ...upToContinuation(fresh)];
  }

  #add(entry: LaneEntry): void {
    const queue = this.#queues.get(keyOf(entry)) ?? [];
    const sequence = sequenceOf(entry);
    const before = queue.findLastIndex((other) => sequenceOf(other) <= sequence);
    if (before >= 0 && sortKeyOf(queue[before] as LaneEntry) === sortKeyOf(entry)) return;
    queue.splice(before + 1, 0, entry);
    this.#queues.set(keyOf(entry), queue);
  }
}

function keyOf({ orderKey, event, delivery }: LaneEntry): string {
  return orderKey ?? `${event}-${delivery}`;
}

function lookaheadOf({ destination }: Lane): number {
  const most = typeof destination?.order === 'object' ? LOOKAHEAD_FOR_KEYS : LOOKAHEAD;
  if (!destination?.rate) return most;
  const slots = Math.ceil((LOOKAHEAD_SECONDS_UNDER_RATE * 1000) / intervalOf(destination.rate));
  return Math.min(most, LEAST_LOOKAHEAD + slots);
}
