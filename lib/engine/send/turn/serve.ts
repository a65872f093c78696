import { newRunId } from '../../../base/ids.ts';
import { memoize } from '../../../base/memoize.ts';
import type { ReceivedJob, JobResult } from '../../../storage/queue/queue.ts';
import type { App } from '../../app/app.ts';
import { entriesOf, isBehindPosition, type LaneEntry, sortKeyOf } from '../../lanes/entries.ts';
import { type LaneRef, entriesPartition, laneKey } from '../../lanes/keys.ts';
import { hasMoved, type Lane } from '../../lanes/lane.ts';
import { wasClockSetBack, nextDueOf } from '../../lanes/next-due.ts';
import { currentLanes, TaskLanes, openLane } from '../../lanes/task-lanes.ts';
import { type LaneJob, wakeOf, wakeAt, ensureScheduled } from '../../lanes/wake.ts';
import { isLeased } from '../../scheduling/lease.ts';
import { probe } from './probe.ts';
import { sendDue, sendDespiteHold } from './sender.ts';
import { sweep, endExpiredAndCancelled } from './sweep.ts';
import { Turn, type TurnLimits } from './turn.ts';

// No entry is left without a wake-up, because each side writes first and looks second: whoever adds an entry then
// reads the lane, and a turn that has released the lane then reads the entries. One of the two sees the other.

/** Why a worker looks at a lane. */
export interface Cause extends Pick<LaneJob, 'filed' | 'wake' | 'dueAt'> {
  /** An earlier worker had this message and did not finish, so nothing that it was to do can be counted on. */
  isRepeat?: boolean;
}

// With less of its invocation left, a worker hands the turn on.
const TIME_FOR_A_TURN_MS = 20_000;
// A delay is rounded up to a second. A wake-up that is later than this has waited for a free worker.
const LATE_WAKE_MS = 1500;
const PAUSE_AFTER_IDLE_TURN_MS = 1000;

/** The lanes on which this process is taking a turn. It spares a batch's other jobs a write that would fail. */
const servingIn = memoize((_app: App) => new Set<string>());

export async function runLaneJob(app: App, { job, receiveCount, deadline }: ReceivedJob<LaneJob>): Promise<JobResult> {
  const cause = { filed: job.filed, wake: job.wake, dueAt: job.dueAt, isRepeat: receiveCount > 1 };
  await serveLane(app, { task: job.task, id: job.lane }, cause, deadline);
  return 'done';
}

/** Takes a turn if one is due, and sees to it that the lane has a wake-up for what is left. */
export async function serveLane(app: App, ref: LaneRef, cause: Cause, deadline: number): Promise<void> {
  const { clock } = app.platform;
  const serving = servingIn(app);
  const name = entriesPartition(ref);
  if (serving.has(name)) return;

  const lanes = await currentLanes(app, ref.task);
  const lane = lanes.withId(ref.id);
  const isOwnWake = cause.isRepeat || cause.wake === wakeOf(lane);
  if (cause.wake !== undefined && !isOwnWake) return;
  if (isLeased(lane.item, clock())) {
    // The lease's owner may be dead. If not, its turn ends with a new `wake`, and this message is dropped.
    if (isOwnWake) await wakeAt(app, lane, wakeOf(lane), Number(lane.item?.leaseUntil));
    return;
  }

  const { heads, dueAt, few } = await nextDueOf(app, lane);
  if (dueAt === undefined || serving.has(name)) return;
  if (dueAt > clock() || deadline - clock() < TIME_FOR_A_TURN_MS) return arrangeWake(app, lane, cause, heads, dueAt);

  serving.add(name);
  const now = clock();
  const limits = {
    deadline,
    few,
    filed: cause.filed,
    mustYield: now - (cause.dueAt ?? Infinity) > LATE_WAKE_MS,
    isBehindPositions: heads.some((head) => isBehindPosition(head, now)),
  };
  const turn = takeTurn(app, lanes, lane, limits, wasClockSetBack(lane, heads, now));
  const hasWorked = await turn.finally(() => serving.delete(name));
  // The write that came first need not have been a lease's, so nothing says yet that another worker has the lane.
  await (hasWorked === undefined ? serveLane(app, ref, cause, deadline) : followTurn(app, lane, hasWorked));
}

async function arrangeWake(app: App, lane: Lane, cause: Cause, heads: LaneEntry[], dueAt: number): Promise<void> {
  const isBehindAnother = cause.filed !== undefined && !heads.some((head) => sortKeyOf(head) === cause.filed);
  await ensureScheduled(app, lane);
  if (isBehindAnother && !cause.isRepeat && dueAt > app.platform.clock()) return;

  let wake = wakeOf(lane);
  if (cause.wake !== undefined) {
    // Of the wake-ups that pass a long wait on, one goes on.
    wake = newRunId();
    if (!(await app.platform.table.update(laneKey(lane), { wake }, { wake: lane.item?.wake }))) return;
  }
  await wakeAt(app, lane, wake, dueAt);
}

/** Gives whether the turn changed anything, or undefined when the lane's item changed before the lease was taken. */
async function takeTurn(
  app: App,
  lanes: TaskLanes,
  lane: Lane,
  limits: TurnLimits,
  isSetBack: boolean,
): Promise<boolean | undefined> {
  const turn = await Turn.begin(app, lanes, lane, limits);
  if (!turn) return undefined;
  try {
    if (isSetBack || hasMoved(lane)) await lane.breaker.record({ kind: 'reset', at: turn.now });
    if (!(await sweep(turn))) return true;
    await probe(turn);
    // A probe that ended the outage has made all that waits due.
    if (!(await sweep(turn))) return true;
    await sendDue(turn);
    await sendDespiteHold(turn);
    await endExpiredAndCancelled(turn);
    return turn.hasWorked;
  } finally {
    await turn.end();
  }
}

async function followTurn(app: App, served: Lane, hasWorked: boolean): Promise<void> {
  const front = await entriesOf(app, served).front();
  const isEmpty = front.few?.length === 0;
  const lane = isEmpty ? served : await openLane(app, served);
  const dueAt = isEmpty ? undefined : (await nextDueOf(app, lane, front)).dueAt;
  const now = app.platform.clock();
  // A destination that is gone leaves no hold for one that takes its name.
  if (dueAt === undefined) await lane.breaker.record({ kind: lane.destination ? 'drained' : 'retry', at: now });
  else await wakeAt(app, lane, wakeOf(lane), Math.max(dueAt, hasWorked ? now : now + PAUSE_AFTER_IDLE_TURN_MS));
}
