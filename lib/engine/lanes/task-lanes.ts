import { memoize } from '../../base/memoize.ts';
import { TimedCache } from '../../base/timed-cache.ts';
import { assertFormat } from '../../storage/format.ts';
import type { Item, Key } from '../../storage/table/table.ts';
import type { DestinationFingerprint } from '../../task/identity/fingerprints.ts';
import { matchDestinations } from '../../task/identity/match-destinations.ts';
import { type Task, type Destination, stepsAndDestinations } from '../../task/pipeline/task.ts';
import type { App } from '../app/app.ts';
import { compareAndSet, CONFLICT } from '../app/compare-and-set.ts';
import { findTask } from '../tasks/find.ts';
import { type BreakerStore, breakerStoreOf } from './breaker-store.ts';
import { LANE_FORMAT, registryKey, laneKey, lanesPartition, type LaneRef } from './keys.ts';
import { type Lane, progressIn } from './lane.ts';
import { formerLane, type RegisteredLane, type LaneRegistry, EMPTY_REGISTRY, alignRegistry } from './registry.ts';

/** What a stored plan says of its task. */
type PlannedFor = { generation?: number; destinations: DestinationFingerprint[] };
type Reading = { task: Task | undefined; lanes: Promise<TaskLanes> };

/** A pause must be in force within 5 s, and a healthy lane should seldom pay for a read. */
const CACHED_FOR_MS = 3000;

/** A task's lanes, from one read of the table. */
export class TaskLanes {
  /** Fitted to today's task. The table has it only once a lane has had something to keep. */
  readonly registry: LaneRegistry;
  /** Absent when it is gone. */
  readonly task: Task | undefined;
  readonly #stored: Item | undefined;

  constructor(
    private readonly app: App,
    readonly name: string,
    task: Task | undefined,
    readonly items: Item[],
  ) {
    for (const item of items) assertFormat(item, LANE_FORMAT, `A lane of task "${name}"`);
    this.#stored = this.itemAt(registryKey(name));
    const stored = this.#stored ? (JSON.parse(String(this.#stored.roster)) as LaneRegistry) : EMPTY_REGISTRY;
    // A slow process can still hold a task that was deleted since, and must not take its successor's lanes.
    this.task = (task?.generation ?? Infinity) < (stored.generation ?? 0) ? undefined : task;
    const isInUse = (id: string): boolean => {
      const item = this.itemAt(laneKey({ task: name, id }));
      return item?.indexPk !== undefined || this.#breakerOf(id).current.hold !== undefined;
    };
    this.registry = this.task ? alignRegistry(stored, this.task, app.platform.clock(), isInUse) : stored;
  }

  get hasStoredRegistry(): boolean {
    return this.#stored !== undefined;
  }

  get isSaved(): boolean {
    return this.#stored?.roster === JSON.stringify(this.registry);
  }

  all(): Lane[] {
    return this.task ? this.registry.lanes.map(({ id }) => this.withId(id)) : [];
  }

  of(destination: Destination): Lane {
    const entry = this.registry.lanes.find(({ mark }) => mark.name === destination.name);
    if (!entry) throw new Error(`Task "${this.name}" has no destination "${destination.name}"`);
    return this.withId(entry.id);
  }

  /** Today's destinations for those of a stored plan, by their names in it. */
  destinationsOf(plan: PlannedFor): Map<string, Destination> {
    const { task, registry } = this;
    if (!task || isOfDeletedTask(plan, registry)) return new Map();
    const matches = matchDestinations(plan.destinations, task);
    for (const fingerprint of plan.destinations) {
      const lane = formerLane(registry, fingerprint);
      const destination = lane && this.#destinationOf(lane);
      if (destination) matches.set(fingerprint.name, destination);
    }
    return matches;
  }

  withId(id: string): Lane {
    const ref = { task: this.name, id };
    const { lanes, retired } = this.registry;
    const item = this.itemAt(laneKey(ref));
    const breaker = this.#breakerOf(id);
    const current = lanes.find((lane) => lane.id === id);
    const entry = current ?? retired?.find((lane) => lane.id === id);
    const destination = current && this.task?.enabled ? this.#destinationOf(current) : undefined;
    const controls = entry ?? { commands: [] };
    const known = { name: entry?.mark.name ?? id, isEnded: entry?.isEnded };
    return { destination, controls, item, progress: progressIn(item), breaker, ...ref, ...known };
  }

  /** Gives the lanes with this registry, or undefined when another write came first. */
  async replaceRegistry(registry: LaneRegistry): Promise<TaskLanes | undefined> {
    const former = this.#stored?.version;
    const version = Number(former ?? 0) + 1;
    const item = { ...registryKey(this.name), v: LANE_FORMAT, version, roster: JSON.stringify(registry) };
    const { table } = this.app.platform;
    if (!(await table.put(item, former === undefined ? 'absent' : { version: former }))) return undefined;
    cacheOf(this.app).delete(this.name);
    return new TaskLanes(this.app, this.name, this.task, [item, ...this.items.filter((each) => each !== this.#stored)]);
  }

  itemAt({ sk }: Key): Item | undefined {
    return this.items.find((item) => item.sk === sk);
  }

  #breakerOf(id: string): BreakerStore {
    const ref = { task: this.name, id };
    const breaker = breakerStoreOf(this.app, ref);
    breaker.observe(this.itemAt(laneKey(ref)));
    return breaker;
  }

  #destinationOf({ mark }: RegisteredLane): Destination | undefined {
    return this.task && stepsAndDestinations(this.task).find(({ name }) => name === mark.name);
  }
}

export function isOfDeletedTask({ generation }: PlannedFor, registry: LaneRegistry): boolean {
  return generation !== undefined && generation < (registry.generation ?? 0);
}

const cacheOf = memoize(({ platform }: App) => new TimedCache<string, Reading>(platform.clock, CACHED_FOR_MS));

export function readLanes(app: App, name: string, task: Task | undefined): Promise<TaskLanes> {
  const cache = cacheOf(app);
  const items = app.platform.table.query({ pk: lanesPartition(name) });
  const reading = cache.set(name, { task, lanes: items.then((found) => new TaskLanes(app, name, task, found)) });
  reading.lanes.catch(() => cache.get(name) === reading && cache.delete(name));
  return reading.lanes;
}

/** The lanes as they were at most a few seconds ago. */
export function recentLanes(app: App, task: Task): Promise<TaskLanes> {
  const known = cacheOf(app).get(task.name);
  return known?.task === task ? known.lanes : readLanes(app, task.name, task);
}

/** Anything may be stored under a lane's id only once the registry says whose it is. */
export async function savedLanes(app: App, task: Task): Promise<TaskLanes> {
  const lanes = await recentLanes(app, task);
  return lanes.isSaved ? lanes : changeRegistry(app, task.name, task, ({ registry }) => registry);
}

export function changeRegistry(
  app: App,
  name: string,
  task: Task | undefined,
  change: (lanes: TaskLanes) => LaneRegistry,
): Promise<TaskLanes> {
  const tooBusy = (): Error => new Error(`The lanes of task "${name}" are being changed by many calls at once`);
  return compareAndSet(app.platform, { tooBusy }, async () => {
    const lanes = await readLanes(app, name, task);
    const registry = change(lanes);
    if (registry === lanes.registry && (lanes.isSaved || !lanes.task)) return lanes;
    return (await lanes.replaceRegistry(registry)) ?? CONFLICT;
  });
}

/** The lanes as they are now, by today's task. An edit is stored, so that the next one is judged from there. */
export async function currentLanes(app: App, name: string): Promise<TaskLanes> {
  const task = await findTask(app, name);
  const lanes = await readLanes(app, name, task);
  if (!lanes.hasStoredRegistry || lanes.isSaved) return lanes;
  return changeRegistry(app, name, task, ({ registry }) => registry);
}

export async function openLane(app: App, { task, id }: LaneRef): Promise<Lane> {
  return (await currentLanes(app, task)).withId(id);
}
