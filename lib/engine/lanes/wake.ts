import type { Job, OutgoingJob } from '../../storage/queue/queue.ts';
import type { Attributes } from '../../storage/table/table.ts';
import type { App } from '../app/app.ts';
import { delayedJob, dueNow } from '../scheduling/due.ts';
import { type LaneRef, LANE_FORMAT, laneKey } from './keys.ts';
import type { Lane } from './lane.ts';

/** Asks a worker to look at a lane. The table says what is due, so one too many does nothing. */
export interface LaneJob extends Job {
  kind: 'lane';
  task: string;
  lane: string;
  /** The sort key of an entry that was just enqueued. Unless that is first in its list, the lane has a wake-up already. */
  filed?: string;
  /** The lane's `wake` when this was sent. Each turn changes that, which leaves one wake-up for a lane. */
  wake?: string;
  /** When the queue should hand it over. */
  dueAt?: number;
}

/** A wait that is too long for the queue is made of several. */
export function laneJob(lane: LaneRef, more: Pick<LaneJob, 'filed' | 'wake' | 'dueAt'> = {}, waitMs = 0): OutgoingJob {
  const job: LaneJob = { kind: 'lane', task: lane.task, lane: lane.id, ...more };
  return delayedJob(job, `lane:${lane.task}/${lane.id}`, waitMs);
}

export function wakeOf({ item }: Lane): string {
  return String(item?.wake ?? '');
}

export async function wakeAt({ platform }: App, lane: LaneRef, wake: string, time: number): Promise<void> {
  const now = platform.clock();
  await platform.queue.send([laneJob(lane, { wake, dueAt: Math.max(time, now) }, time - now)]);
}

/** Puts a lane's item on the list that each tick looks through. It keeps its place there, which costs no index write. */
export function scheduledAttributes({ task }: LaneRef, now: number): Attributes {
  return { v: LANE_FORMAT, ...dueNow(task), activeAt: now, isClosing: undefined };
}

function isScheduled({ item }: Lane): boolean {
  return item?.indexPk !== undefined && item.isClosing === undefined;
}

export async function ensureScheduled({ platform }: App, lane: Lane): Promise<void> {
  if (!isScheduled(lane)) await platform.table.update(laneKey(lane), scheduledAttributes(lane, platform.clock()));
}
