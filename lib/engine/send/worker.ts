import { memoize } from '../../base/memoize.ts';
import { TimedCache } from '../../base/timed-cache.ts';
import type { ReceivedJob, JobResult } from '../../storage/queue/queue.ts';
import type { DeliveryJob } from '../accept/enqueue.ts';
import { firstEntry } from '../accept/order.ts';
import type { App } from '../app/app.ts';
import { sleepOn } from '../app/platform.ts';
import { withCrashGuard, type Risking } from '../attempt/crash-guard.ts';
import { withinBudget, requestSizeOf } from '../attempt/memory-budget.ts';
import { webhookId } from '../events/record.ts';
import { isFinished } from '../events/rows.ts';
import { entriesOf, sortKeyOf } from '../lanes/entries.ts';
import { entriesPartition, type LaneRef } from '../lanes/keys.ts';
import { mustWait } from '../lanes/lane.ts';
import { isCancelled } from '../lanes/registry.ts';
import { recentLanes, savedLanes } from '../lanes/task-lanes.ts';
import { ensureScheduled } from '../lanes/wake.ts';
import {
  type Target,
  deployWaitMs,
  findTarget,
  reportIfExpired,
  withEventInMemory,
  openDelivery,
} from './find-delivery.ts';
import { retryEntry, recordTry, type Pending, cancelDelivery, giveUp, reserveFirstTry } from './outcomes.ts';
import { tryInLane, notTried } from './try.ts';
import { type Cause, serveLane } from './turn/serve.ts';

// For the worker of another message to record a try that it began just before.
const RECORDING_MS = 5000;
// A job that has overtaken its event's save waits this long before it goes back to the queue for a second.
const USUAL_SAVE_MS = 50;
// A job that has waited longer for memory would get too little of the invocation's time.
const LONGEST_WAIT_FOR_MEMORY_MS = 25_000;

const LATE_JOB_MS = 5000;
const SLOW_TRY_MS = 1000;
const SLOW_FOR_MS = 60_000;

/** The lanes whose receiver this process has just found slow. Forgetting one costs only a try from a message. */
const slowLanesOf = memoize(({ platform }: App) => new TimedCache<string, true>(platform.clock, SLOW_FOR_MS));

/** A lane that needs a look. */
type LaneToServe = { lane: LaneRef; cause: Cause };

/** Makes a delivery's first try if its lane lets it. Whatever has to wait goes into the lane, and the message is done. */
export async function runDeliveryJob(app: App, received: ReceivedJob<DeliveryJob>): Promise<JobResult> {
  const { clock } = app.platform;
  const { event, large, size = large ? Infinity : 0 } = received.job;
  const lateAt = clock() + LONGEST_WAIT_FOR_MEMORY_MS;
  const isLate = (): boolean => clock() > lateAt;
  const result = await withEventInMemory(app, event, size, async () =>
    isLate() ? { againInSeconds: 0 } : takeUp(app, received, isLate),
  );
  if (result === 'done' || !('lane' in result)) return result;
  // Only now, because a turn needs the memory for other events.
  await serveLane(app, result.lane, result.cause, received.deadline);
  return 'done';
}

async function takeUp(
  app: App,
  received: ReceivedJob<DeliveryJob>,
  isLate: () => boolean,
): Promise<JobResult | LaneToServe> {
  const { job, receiveCount } = received;
  const ref = { acceptedAt: job.queuedAt, ...job };
  const { row, find } = await openDelivery(app, ref);
  if (isFinished(row?.state)) return 'done';

  let lookup = await find();
  if (lookup.state === 'unsaved' && receiveCount === 1) {
    await sleepOn(app.platform, USUAL_SAVE_MS);
    lookup = await find();
  }
  reportIfExpired(app, ref, lookup);
  if (lookup.state !== 'found') return lookup.state === 'unsaved' ? { againInSeconds: receiveCount } : 'done';

  const { record, found: delivery } = lookup;
  const pending = { record, delivery, row };
  const target = await findTarget(app, record, delivery);
  if (typeof target !== 'string') {
    const size = requestSizeOf(record, delivery, target.destination);
    return withCrashGuard<JobResult | LaneToServe>(app, {
      name: webhookId(record.id, delivery.key),
      isSuspect: receiveCount > 1,
      work: (risking) =>
        withinBudget(app, 'requests', size, async () =>
          isLate() ? { againInSeconds: 0 } : deliver(app, received, pending, target, risking),
        ),
      setAside: (reason) => giveUp(app, pending, target, reason).then(() => 'done'),
    });
  }
  const waitMs = deployWaitMs(app, job.queuedAt);
  if (waitMs) return { againInSeconds: waitMs / 1000 };
  await recordTry(app, pending, { attempt: notTried(app, target) });
  return 'done';
}

async function deliver(
  app: App,
  received: ReceivedJob<DeliveryJob>,
  pending: Pending,
  target: Target,
  risking: Risking,
): Promise<'done' | LaneToServe> {
  const { job, receiveCount, deadline } = received;
  const { task, destination } = target;
  const lane = (await recentLanes(app, task)).of(destination);
  if (isCancelled(lane.controls, job.event, job.queuedAt)) return cancelDelivery(app, pending).then(() => 'done');

  const entry = firstEntry(pending.record, pending.delivery, { queuedAt: job.queuedAt }, destination.delayMs);
  let { row } = pending;
  if (!row && job.isCopy) {
    // The first copy's message may be behind a backlog, or in a try just now. Whichever it is, the row stops a second send.
    const triedBy = app.platform.clock() + destination.timeoutMs + RECORDING_MS;
    row = await reserveFirstTry(app, pending, Math.ceil(Math.max(triedBy, entry.dueAt)));
  } else if (!row && !mustWait(lane) && !isBehindSlowReceiver(app, lane, job)) {
    const { recoveredAt } = lane.breaker.current;
    row = await risking(() => tryInLane(app, lane, pending, target, { deadline, ...entry }));
    if (Number(row.attempts.at(-1)?.durationMs) >= SLOW_TRY_MS) slowLanesOf(app).set(entriesPartition(lane), true);
    // An outage was declared during the try, and this success has ended it.
    if (lane.breaker.current.recoveredAt !== recoveredAt && isFinished(row.state)) return { lane, cause: {} };
  }
  if (isFinished(row?.state)) return 'done';

  const waiting = row ? retryEntry(entry, row) : entry;
  const ownLane = (await savedLanes(app, task)).of(destination);
  // First, so that the tick finds the entry if this worker dies and another message finishes the delivery.
  await ensureScheduled(app, ownLane);
  await entriesOf(app, ownLane).put(waiting);
  return { lane: ownLane, cause: { filed: sortKeyOf(waiting), isRepeat: receiveCount > 1 } };
}

/**
 * In its lane such a job is counted, can raise an alert, and frees a worker. A fast receiver's stay in the queue, where
 * many workers can share them.
 */
function isBehindSlowReceiver(app: App, lane: LaneRef, { queuedAt }: DeliveryJob): boolean {
  return app.platform.clock() - queuedAt > LATE_JOB_MS && slowLanesOf(app).get(entriesPartition(lane)) === true;
}
