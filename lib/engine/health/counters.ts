import { Mutex } from '../../base/async/mutex.ts';
import { newRunId } from '../../base/ids.ts';
import { memoize } from '../../base/memoize.ts';
import { isFromTheFuture } from '../../base/time/clock.ts';
import { assertFormat } from '../../storage/format.ts';
import type { Attributes, Item, Key, Table } from '../../storage/table/table.ts';
import type { App } from '../app/app.ts';
import { compareAndSet, CONFLICT } from '../app/compare-and-set.ts';
import { type LaneRef, lanesPartition } from '../lanes/keys.ts';
import { dueNow, NOT_DUE } from '../scheduling/due.ts';
import { withoutFutureTimes } from './set-back.ts';

/** How one kind of health is kept. */
export interface Rules<State, Observation extends { at: number }> {
  empty: State;
  apply(state: State, observation: Observation): State;
  /** Whether a state or an alert could differ between the two. */
  isTurningPoint(before: State, after: State): boolean;
  /** Gives `after` with its budget spent, or undefined when the observations are not worth a write yet. */
  admit(before: State, after: State, observations: Observation[], now: number): State | undefined;
  /** One observation in place of two that follow each other, where that loses nothing. */
  merge?(earlier: Observation, later: Observation): Observation | undefined;
}

/** The stored state before and after the observations that wait, as it was worked out from `item` at a time. */
type Tally<State> = { item: Item | undefined; at: number; before: State; after: State };

export const HEALTH_FORMAT = 1;
const PREFIX = 'health#';
const MOST_HELD = 500;

const countersOf = memoize((_app: App) => new Map<string, { flush(): Promise<void> }>());

/**
 * One item of health. Every observation is judged against a fresh read, so one that changes a state is stored
 * before its call returns. Only those that add to a count wait in memory, for a later write; their times keep them
 * from undoing what other processes have stored since.
 */
export class BufferedCounters<State, Observation extends { at: number }> {
  #item: Item | undefined;
  #held: Observation[] = [];
  #tally: Tally<State> | undefined;
  #writes = 0;
  readonly #reads = new Mutex();
  readonly #saves = new Mutex();
  #nextRead: Promise<void> | undefined;
  #nextSave: { observations: Observation[]; done: Promise<void> } | undefined;

  constructor(
    private readonly app: App,
    private readonly task: string,
    private readonly key: Key,
    private readonly rules: Rules<State, Observation>,
  ) {}

  /** Callers that come during a read share the next one. */
  refresh(): Promise<void> {
    this.#nextRead ??= this.#reads.run(() => {
      this.#nextRead = undefined;
      return this.#read();
    });
    return this.#nextRead;
  }

  /** `refreshed` is a refresh that began no sooner than the observation. Those that come together share a write. */
  async add(observation: Observation, refreshed = this.refresh()): Promise<void> {
    await refreshed;
    if (!this.#nextSave) {
      const observations: Observation[] = [];
      const done = this.#saves.run(() => {
        this.#nextSave = undefined;
        return this.#save(observations, false);
      });
      this.#nextSave = { observations, done };
    }
    this.#nextSave.observations.push(observation);
    return this.#nextSave.done;
  }

  /** Stores the observations that wait. */
  flush(): Promise<void> {
    return this.#saves.run(() => this.#save([], true));
  }

  async #read(): Promise<void> {
    const writes = this.#writes;
    const item = await this.app.platform.table.get(this.key);
    const isOvertaken = writes !== this.#writes && versionOf(item) <= versionOf(this.#item);
    if (!isOvertaken) this.#item = item;
  }

  #save(fresh: Observation[], isForced: boolean): Promise<void> {
    const tooBusy = (): Error => new Error('Many processes are changing it at once');
    let rounds = 0;
    return compareAndSet(this.app.platform, { tooBusy }, async () => {
      if (rounds++ > 0) await this.refresh();
      return this.#trySaving(fresh, isForced);
    });
  }

  async #trySaving(fresh: Observation[], isForced: boolean): Promise<undefined | typeof CONFLICT> {
    const { rules } = this;
    const item = this.#item;
    const now = this.app.platform.clock();
    const clearedAt = isFromTheFuture(Number(item?.clearedAt), now) ? 0 : Number(item?.clearedAt ?? 0);
    const newSince = Math.min(now, ...fresh.map(({ at }) => at));
    const mended = <Timed>(timed: Timed): Timed => withoutFutureTimes(timed, now, newSince);
    const counting = (heard: Observation[]): Observation[] => mended(heard.filter(({ at }) => at >= clearedAt));
    // In a burst, going through all that waits once more for each event would take a tenth of its time.
    const known = this.#tally && isStillRight(this.#tally, item, now) ? this.#tally : undefined;
    const [held, added] = [known ? this.#held : counting(this.#held), counting(fresh)];
    const before = known?.before ?? mended(stateIn(item, rules.empty));
    const after = added.reduce(rules.apply, known?.after ?? held.reduce(rules.apply, before));
    const observations = [...held, ...added];
    const admitted = isForced ? after : rules.admit(before, after, observations, now);
    if (!admitted || observations.length === 0) {
      this.#hold(observations);
      this.#tally = { item, at: now, before, after };
      return undefined;
    }

    // The write that changes a state also schedules a check of the alerts, so no crash comes between the two.
    const check = rules.isTurningPoint(before, after) && scheduledCheck(this.task);
    const changes = { v: HEALTH_FORMAT, version: versionOf(item) + 1, state: JSON.stringify(admitted), ...check };
    const { table } = this.app.platform;
    const written = { ...item, ...this.key, ...changes };
    const writing = item ? table.update(this.key, changes, { version: item.version }) : table.put(written, 'absent');
    if (!(await writing)) return CONFLICT;
    this.#item = written;
    this.#held = [];
    this.#tally = undefined;
    this.#writes++;
    return undefined;
  }

  #hold(observations: Observation[]): void {
    this.#held = [];
    for (const observation of observations.slice(-MOST_HELD)) {
      const last = this.#held.at(-1);
      const merged = last && this.rules.merge?.(last, observation);
      if (merged) this.#held.pop();
      this.#held.push(merged ?? observation);
    }
  }
}

function isStillRight({ item: read, at }: Tally<unknown>, item: Item | undefined, now: number): boolean {
  return at <= now && read?.state === item?.state && read?.clearedAt === item?.clearedAt;
}

export function countersAt<State, Observation extends { at: number }>(
  app: App,
  task: string,
  key: Key,
  rules: Rules<State, Observation>,
): BufferedCounters<State, Observation> {
  const all = countersOf(app);
  const name = JSON.stringify([key.pk, key.sk]);
  if (!all.has(name)) all.set(name, new BufferedCounters(app, task, key, rules));
  return all.get(name) as BufferedCounters<State, Observation>;
}

/** Stores the counts that wait in this process. Where one process does everything, they are then exact. */
export async function flushCounters(app: App): Promise<void> {
  // They stay in memory if this fails.
  await Promise.allSettled([...countersOf(app).values()].map((counters) => counters.flush()));
}

export function stateIn<State>(item: Item | undefined, empty: State): State {
  if (item) assertFormat(item, HEALTH_FORMAT, `The health at ${item.pk}`);
  return item?.state === undefined ? empty : (JSON.parse(String(item.state)) as State);
}

/** Empties an item. It stays, so that observations from before `now` which a process still holds are dropped. */
export async function clearCounters(table: Table, { pk, sk }: Key, now: number): Promise<void> {
  await table.put({ pk, sk, v: HEALTH_FORMAT, version: Math.round(now), clearedAt: now });
}

/** Corrects the times in an item after the clock was set back. Gives whether it had any to correct. */
export async function mendTimes(table: Table, item: Item, now: number): Promise<boolean> {
  const stored = stateIn(item, undefined);
  const state = withoutFutureTimes(stored, now);
  const isExpectedAhead = isFromTheFuture(Number(item.expectedSince), now);
  if (state === stored && !isExpectedAhead) return false;
  const changes = {
    state: JSON.stringify(state),
    version: versionOf(item) + 1,
    ...(isExpectedAhead && { expectedSince: now }),
  };
  await table.update({ pk: item.pk, sk: item.sk }, changes, { version: item.version });
  return true;
}

/** The attributes that ask for a check of the task's alerts. `listing` tells this request from a later one. */
export function scheduledCheck(task: string): Attributes {
  return { ...dueNow(task), listing: newRunId() };
}

/** Takes back the request for a check, unless another was made since the item was read. */
export async function unschedule(table: Table, item: Item | undefined): Promise<void> {
  if (item?.indexPk !== undefined) await table.update({ pk: item.pk, sk: item.sk }, NOT_DUE, { listing: item.listing });
}

function versionOf(item: Item | undefined): number {
  return Number(item?.version ?? 0);
}

/** Not in the lanes' partition, where a flood of refused requests would slow deliveries. */
export function taskHealthKey(task: string): Key {
  return { pk: PREFIX + task, sk: 'task' };
}

export function incidentsKey(task: string): Key {
  return { pk: PREFIX + task, sk: 'incidents' };
}

/** Beside the lane's item, so that the read of a task's lanes gives it too. */
export function laneHealthKey({ task, id }: LaneRef): Key {
  return { pk: lanesPartition(task), sk: PREFIX + id };
}

export function isHealthKey({ pk, sk }: Key): boolean {
  return pk.startsWith(PREFIX) || (pk.startsWith(lanesPartition('')) && sk.startsWith(PREFIX));
}
