import type { Job, OutgoingJob } from '../../storage/queue/queue.ts';
import type { Key, Table } from '../../storage/table/table.ts';
import type { App } from '../app/app.ts';
import { LARGE_SIZE, sizeOf } from '../attempt/memory-budget.ts';
import { eventKey } from '../events/keys.ts';
import { splitDeliveryKey } from '../events/plan.ts';
import type { EventRecord, StoredDelivery } from '../events/record.ts';
import { enqueueInOrder } from './order.ts';

export interface DeliveryJob extends Job {
  kind: 'deliver';
  event: string;
  delivery: string;
  /** When the delivery was accepted. */
  queuedAt: number;
  /** The plan that has this delivery may not be stored yet. */
  isAheadOfSave?: boolean;
  /** It stands in for a message that may have been lost, or may still come. */
  isCopy?: boolean;
  /** The size of its event, if that is large. */
  size?: number;
  /** The event's id, if it is large. Version 0.1.0 writes and reads only this. */
  large?: string;
}

export interface Queuing extends Pick<DeliveryJob, 'queuedAt' | 'isAheadOfSave' | 'isCopy'> {
  delaySeconds?: number;
}

/**
 * Queues the deliveries of the run that `delivery` belongs to. A sender cannot wait for thousands of messages, so one
 * job stands for them all. A cursor in the table says how far it has come, so that copies do not each queue everything.
 */
export interface FanOutJob extends Job, Omit<DeliveryJob, 'kind'> {
  kind: 'fan-out';
}

/** The most messages that are queued before an answer, and between two writes of a fan-out's cursor. */
export const JOBS_AT_ONCE = 500;

/** Makes sure that these deliveries will be found again: by messages, or in order by entries in their lanes. */
export async function enqueue(
  app: App,
  record: EventRecord,
  deliveries: StoredDelivery[],
  options: Partial<Queuing> = {},
): Promise<void> {
  const { queuedAt = app.platform.clock(), ...others } = options;
  const queuing = { queuedAt, ...others };
  const unordered = deliveries.filter(({ order }) => !order);
  const isMany = needsFanOut(deliveries);
  const jobs = isMany ? [] : deliveryJobs(record, unordered, queuing);
  if (unordered.length < deliveries.length) jobs.push(...(await enqueueInOrder(app, record, deliveries, queuing)));
  await app.platform.queue.send(jobs);
  // Last, and even if all are ordered: a duplicate takes a fan-out that has begun as proof that the rest was done.
  if (isMany) await app.platform.queue.send(fanOutJobs(record, deliveries, queuing));
}

export function deliveryJobs(record: EventRecord, deliveries: StoredDelivery[], queuing: Queuing): OutgoingJob[] {
  const { delaySeconds, ...common } = queuing;
  const weight = sizeOf(record) > LARGE_SIZE && { large: record.id, size: sizeOf(record) };
  return deliveries.map(({ key, destination }) => {
    const job: DeliveryJob = { kind: 'deliver', event: record.id, delivery: key, ...common, ...weight };
    return { job, group: `${record.task}/${destination}`, delaySeconds };
  });
}

export function needsFanOut(deliveries: StoredDelivery[]): boolean {
  return deliveries.length > JOBS_AT_ONCE;
}

function fanOutJobs(record: EventRecord, deliveries: StoredDelivery[], queuing: Queuing): OutgoingJob[] {
  const { delaySeconds, ...common } = queuing;
  const oneOfEachRun = new Map(deliveries.map(({ key }) => [splitDeliveryKey(key).run, key]));
  return [...oneOfEachRun.values()].map((delivery) => {
    const job: FanOutJob = { kind: 'fan-out', event: record.id, delivery, size: sizeOf(record), ...common };
    return { job, group: fanOutGroup(record), delaySeconds };
  });
}

/** Leaves out the deliveries of each run whose fan-out has begun. Its job stays in the queue until it is done. */
export async function notFannedOut(table: Table, { id, plan }: EventRecord): Promise<StoredDelivery[]> {
  if (!needsFanOut(plan.deliveries)) return plan.deliveries;
  const runOf = ({ key }: StoredDelivery): string => splitDeliveryKey(key).run;
  const cursors = await table.getMany([...new Set(plan.deliveries.map(runOf))].map((run) => fanOutKey(id, run)));
  const begun = new Set(cursors.map(({ run }) => run));
  return plan.deliveries.filter((delivery) => !begun.has(runOf(delivery)));
}

export function fanOutKey(id: string, run: string): Key {
  return { pk: eventKey(id).pk, sk: `fan-out#${run}` };
}

export function fanOutGroup({ task }: EventRecord): string {
  return `fan-out:${task}`;
}
