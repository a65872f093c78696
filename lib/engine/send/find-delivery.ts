import { memoize } from '../../base/memoize.ts';
import { TimedCache } from '../../base/timed-cache.ts';
import type { Destination, Task } from '../../task/pipeline/task.ts';
import type { App } from '../app/app.ts';
import { BUDGETS, LARGE_SIZE, sizeOf, withinBudget } from '../attempt/memory-budget.ts';
import { stepsBefore } from '../events/keys.ts';
import { splitDeliveryKey } from '../events/plan.ts';
import type { EventRecord, StoredDelivery } from '../events/record.ts';
import { readRow, readRowOrEvent, type Row } from '../events/rows.ts';
import { loadStage } from '../events/stages.ts';
import { eventFrom, isEvent, loadEvent } from '../events/store.ts';
import { isOfDeletedTask, recentLanes } from '../lanes/task-lanes.ts';
import { findTask } from '../tasks/find.ts';

/** How a job or a lane's entry names a delivery. */
export interface DeliveryRef {
  event: string;
  delivery: string;
  acceptedAt: number;
  /** The plan that has this delivery may not be stored yet. */
  isAheadOfSave?: boolean;
  /** By then, an event that is not there counts as expired even if it may never have been saved. */
  giveUpAt?: number;
}

/** `unsaved` is worth another look. What is `gone` has expired, or a replay has replaced it. */
export type Lookup<Found> =
  | { state: 'found'; record: EventRecord; found: Found }
  | { state: 'unsaved' | 'gone'; record: EventRecord | undefined };

export interface Target {
  task: Task;
  destination: Destination;
}

export interface OpenedDelivery {
  row: Row | undefined;
  find(): Promise<Lookup<StoredDelivery>>;
}

interface Opened {
  record: EventRecord;
  deliveries: Map<string, StoredDelivery>;
}

type Reads = Map<string, Promise<Opened | undefined>>;
type RowAndEvent = [Promise<Row | undefined>, Opened | Promise<Opened | undefined>];

// A replay's save follows its jobs within one invocation of the admin function.
const SAVE_GRACE_MS = 60_000;
// A deploy updates the functions one by one, so the hook may know a task before this function does.
const DEPLOY_GRACE_MS = 120_000;
const DEPLOY_WAIT_MS = 30_000;

// Only events with more deliveries than a batch holds are kept, and briefly, because a replay may replace them.
const BATCH_SIZE = 10;
const KEPT_FOR_MS = 30_000;
const MOST_KEPT = 3;

const cacheOf = memoize(({ platform }: App) => ({
  reading: new Map() as Reads,
  /** Reads that give nothing when they meet a row first, which does not show that the event is gone. */
  peeking: new Map() as Reads,
  kept: new TimedCache<string, Opened>(platform.clock, KEPT_FOR_MS, MOST_KEPT),
}));

/** Runs `work`, which loads an event, once the worker has memory for that. A batch's jobs and its turns share it. */
export function withEventInMemory<Result>(
  app: App,
  id: string,
  size: number,
  work: (hasWaited: boolean) => Promise<Result>,
): Promise<Result> {
  const makeRoomAndWork = (hasWaited: boolean): Promise<Result> => {
    if (size > LARGE_SIZE) forgetEventsToFit(app, id, size);
    return work(hasWaited);
  };
  return withinBudget(app, 'events', size, makeRoomAndWork, id);
}

/** A delivery's row, and a way to its event that spares a read where it can. */
export async function openDelivery(app: App, ref: DeliveryRef): Promise<OpenedDelivery> {
  const { table } = app.platform;
  const { reading, peeking } = cacheOf(app);
  const readAlone = (): RowAndEvent => {
    const found = readRowOrEvent(table, ref.event, ref.delivery);
    const record = found.then(({ event }) => (event && isEvent(event) ? eventFrom(table, event) : undefined));
    return [found.then(({ row }) => row), share(app, peeking, ref.event, record)];
  };
  const atHand = keptEvent(app, ref.event) ?? reading.get(ref.event) ?? peeking.get(ref.event);
  const reads: RowAndEvent = atHand ? [readRow(table, ref.event, ref.delivery), atHand] : readAlone();
  const [row, opened] = await Promise.all(reads);
  return { row, find: () => findDelivery(app, ref, opened) };
}

async function findDelivery(app: App, ref: DeliveryRef, known: Opened | undefined): Promise<Lookup<StoredDelivery>> {
  const opened = await open(app, ref, known);
  return lookup(app, ref, opened?.record, opened?.deliveries.get(ref.delivery));
}

/** All deliveries of the run that the named one belongs to. */
export async function findRun(app: App, ref: DeliveryRef): Promise<Lookup<StoredDelivery[]>> {
  const record = (await open(app, ref))?.record;
  const { run } = splitDeliveryKey(ref.delivery);
  const deliveries = record?.plan.deliveries.filter(({ key }) => splitDeliveryKey(key).run === run) ?? [];
  return lookup(app, ref, record, deliveries.length > 0 ? deliveries : undefined);
}

/** Logs a delivery whose event is gone. One that was queued ahead of a save that failed was never promised. */
export function reportIfExpired(app: App, ref: DeliveryRef, { record }: Lookup<unknown>, task?: string): void {
  const wasPromised = !ref.isAheadOfSave || app.platform.clock() >= (ref.giveUpAt ?? Infinity);
  if (!record && wasPromised) reportExpired(app, task, ref.event);
}

export function reportExpired({ platform }: App, task: string | undefined, id: string): void {
  platform.log({ level: 'error', type: 'delivery', task, id, message: 'The event expired before it was sent' });
}

/** Where the delivery of a message goes, or why it can go nowhere. One that waits in a lane goes where that does. */
export async function findTarget(
  app: App,
  { task: name, plan }: EventRecord,
  delivery: StoredDelivery,
): Promise<Target | string> {
  const found = await findTask(app, name);
  if (!found?.enabled) return whyNowhere(found, false);
  const lanes = await recentLanes(app, found);
  const destination = lanes.destinationsOf(plan).get(delivery.destination);
  return destination ? { task: found, destination } : whyNowhere(lanes.task, isOfDeletedTask(plan, lanes.registry));
}

export function whyNowhere(task: Task | undefined, wasDeleted: boolean | undefined): string {
  if (!task) return 'The task no longer exists';
  if (wasDeleted) return 'Its task was deleted, and another has the name now. Replay it to send it through that one';
  if (!task.enabled) return 'The task is disabled. Enable it, then replay';
  return 'The destination was removed, or has no name and has changed too much';
}

/** How long work that has nowhere to go should wait, in case a deploy is still bringing its task. */
export function deployWaitMs({ platform }: App, acceptedAt: number): number | undefined {
  return platform.clock() - acceptedAt < DEPLOY_GRACE_MS ? DEPLOY_WAIT_MS : undefined;
}

function lookup<Found>(app: App, ref: DeliveryRef, record: EventRecord | undefined, found?: Found): Lookup<Found> {
  if (record && found) return { state: 'found', record, found };
  const mayBeSaved = ref.isAheadOfSave && app.platform.clock() - ref.acceptedAt < SAVE_GRACE_MS;
  return { state: mayBeSaved ? 'unsaved' : 'gone', record };
}

/** For a delivery that follows a step, the record has the plan of its stage. */
async function open(app: App, ref: DeliveryRef, known?: Opened): Promise<Opened | undefined> {
  const opened = holds(known, ref.delivery) ? known : await openEvent(app, ref);
  const [stepKey] = stepsBefore(ref.delivery);
  if (stepKey === undefined || !opened || !holds(opened, ref.delivery)) return opened;
  const stage = await loadStage(app.platform.table, ref.event, stepKey);
  return stage && indexed({ ...opened.record, plan: stage.plan });
}

/** A replay takes what it keeps of the stages into the event's plan, and so drops the rest. */
function holds(opened: Opened | undefined, key: string): boolean {
  const leadsOn = (step: StoredDelivery | undefined): boolean => step !== undefined && !step.hasResult;
  return (
    !!opened && (opened.deliveries.has(key) || stepsBefore(key).some((each) => leadsOn(opened.deliveries.get(each))))
  );
}

function indexed(record: EventRecord): Opened {
  return { record, deliveries: new Map(record.plan.deliveries.map((each) => [each.key, each])) };
}

/** The thousands of jobs of one `forEach` share a read of the event. */
async function openEvent(app: App, { event, delivery }: DeliveryRef): Promise<Opened | undefined> {
  const { reading } = cacheOf(app);
  let opened = keptEvent(app, event);
  if (!holds(opened, delivery)) opened = await reading.get(event);
  // A read that began before this job was queued proves nothing by lacking it.
  if (!holds(opened, delivery))
    opened = await (reading.get(event) ?? share(app, reading, event, loadEvent(app.platform.table, event)));
  return opened;
}

/** Going through them all frees the memory of those that are stale. */
function keptEvent(app: App, id: string): Opened | undefined {
  return new Map(cacheOf(app).kept.entries()).get(id);
}

/** Lets other jobs wait for a read that has begun. */
function share(
  app: App,
  reads: Reads,
  id: string,
  read: Promise<EventRecord | undefined>,
): Promise<Opened | undefined> {
  const { kept } = cacheOf(app);
  const load = async (): Promise<Opened | undefined> => {
    const record = await read;
    kept.delete(id);
    if (!record) return undefined;
    const opened = indexed(record);
    return opened.deliveries.size > BATCH_SIZE ? kept.set(id, opened) : opened;
  };
  const loading = load().finally(() => reads.delete(id));
  reads.set(id, loading);
  return loading;
}

/** Drops the oldest of the kept events, until they leave room for this one. */
function forgetEventsToFit(app: App, id: string, size: number): void {
  const { kept } = cacheOf(app);
  let total = size;
  for (const [each, { record }] of kept.entries().reverse()) {
    if (each !== id && (total += sizeOf(record)) > BUDGETS.events.capacity) kept.delete(each);
  }
}
