import { messageOf } from '../../../base/text/message-of.ts';
import { followerOf, entriesAfter } from '../../accept/order.ts';
import { withCrashGuard } from '../../attempt/crash-guard.ts';
import { withinBudget, requestSizeOf } from '../../attempt/memory-budget.ts';
import { webhookId, type EventRecord } from '../../events/record.ts';
import { VISIBLE_BEFORE_EXPIRY_MS } from '../../events/retention.ts';
import { isFinished, type Row } from '../../events/rows.ts';
import { KEY_QUEUE, type LaneEntry, isUrgent, URGENT, isContinuation } from '../../lanes/entries.ts';
import { probeKindOf, isExpiredOrCancelled } from '../../lanes/next-due.ts';
import { isCancelled } from '../../lanes/registry.ts';
import {
  whyNowhere,
  deployWaitMs,
  findRun,
  reportIfExpired,
  withEventInMemory,
  openDelivery,
} from '../find-delivery.ts';
import { retryEntry, cancelDelivery, type Pending, recordTry, giveUp } from '../outcomes.ts';
import { tryInLane, notTried } from '../try.ts';
import { isBlocked, addToKeyQueue, postpone, remove } from './key-queues.ts';
import { Turn } from './turn.ts';

/** `due`: when the lane allows. `forced` and `probe`: in a held lane. `never`: only what needs no request is done. */
export type Sending = 'due' | 'forced' | 'probe' | 'never';

export interface Worked {
  /** The entry that is now next for the key. */
  next?: LaneEntry;
  wasSent?: boolean;
}

const SAVE_WAIT_MS = 1000;
const FAULT_WAIT_BOUNDS_MS = [5000, 300_000] as const;

const EXPIRED = 'It waited until its event was about to expire';
const OVERDUE = 'Its retry schedule ran out while the destination was held';

/** Takes one entry a step on. It rejects only when the entry could not even be put off. */
export async function workEntry(turn: Turn, entry: LaneEntry, sending: Sending): Promise<Worked> {
  try {
    return await withEventInMemory(turn.app, entry.event, entry.size, async (hasWaited) => {
      if (hasWaited) await turn.refresh();
      if (hasWaited && turn.isOutOfTime) return close(turn);
      if (!isContinuation(entry)) return work(turn, entry, sending);
      return (await expand(turn, entry)) || sending === 'never' ? {} : close(turn);
    });
  } catch (error) {
    // One event that cannot be read must not stop its lane.
    const { app, lane, now } = turn;
    app.platform.log({ level: 'error', type: 'job', task: lane.task, id: entry.event, message: messageOf(error) });
    if (now >= entry.giveUpAt + VISIBLE_BEFORE_EXPIRY_MS) return finish(turn, entry, undefined);
    // Its place in the list is what keeps the order.
    if (isContinuation(entry)) throw error;
    // It is met again when it is due, or for a key queue's entry when it is first.
    if (sending === 'never' && (entry.list === KEY_QUEUE || !isExpiredOrCancelled(lane, entry, now))) return {};
    const [shortest, longest] = FAULT_WAIT_BOUNDS_MS;
    return putOff(turn, entry, Math.min(Math.max((now - entry.acceptedAt) / 4, shortest), longest));
  }
}

/** Leaves an entry where it is. So nothing behind it may go in this turn. */
function close(turn: Turn): Worked {
  turn.isClosed = true;
  return {};
}

/** Puts the next entries of an event in the place of their continuation. False means that it must wait. */
async function expand(turn: Turn, continuation: LaneEntry): Promise<boolean> {
  const { app, lane } = turn;
  const lookup = await findRun(app, continuation);
  if (lookup.state === 'unsaved') return false;
  reportIfExpired(app, continuation, lookup, lane.task);
  if (lookup.record) await turn.entries.put(...entriesAfter(continuation, lookup.record, lane.id));
  await turn.entries.delete(continuation);
  turn.hasWorked = true;
  return true;
}

async function work(turn: Turn, entry: LaneEntry, sending: Sending): Promise<Worked> {
  const { app, lane } = turn;
  const { row, find } = await openDelivery(app, entry);
  const lookup = await find();
  if (isFinished(row?.state)) return finish(turn, entry, lookup.record);
  reportIfExpired(app, entry, lookup, lane.task);
  if (lookup.state === 'gone') return finish(turn, entry, lookup.record);
  if (lookup.state !== 'found') return sending === 'never' ? {} : putOff(turn, entry, SAVE_WAIT_MS);

  const { record, found: delivery } = lookup;
  const pending = { record, delivery, row };
  if (isExpiredOrCancelled(lane, entry, turn.now)) {
    const wasCancelled = isCancelled(lane.controls, entry.event, entry.acceptedAt);
    await (wasCancelled ? cancelDelivery(app, pending) : giveUp(app, pending, turn.target, EXPIRED));
    return finish(turn, entry, record);
  }
  if (sending === 'never') return {};
  if (await isBlocked(turn, entry)) {
    await addToKeyQueue(turn, entry);
    await turn.entries.delete(entry);
    turn.hasWorked = true;
    return {};
  }
  // A worker was killed after its try, or this is a second entry.
  if (row && row.tries > entry.tries) return follow(turn, entry, record, row);
  return send(turn, entry, pending, sending);
}

async function send(turn: Turn, entry: LaneEntry, pending: Pending, sending: Sending): Promise<Worked> {
  const { app, lane } = turn;
  const { record, delivery, row } = pending;
  const { target } = turn;
  if (!target) {
    const waitMs = lane.isEnded ? undefined : deployWaitMs(app, entry.acceptedAt);
    if (waitMs) return putOff(turn, entry, waitMs);
    const attempt = notTried(app, whyNowhere(turn.task, lane.isEnded));
    return follow(turn, entry, record, await recordTry(app, pending, { attempt }));
  }
  if (sending === 'forced' && !isUrgent(entry) && row?.tries) {
    await giveUp(app, pending, target, OVERDUE);
    return finish(turn, entry, record);
  }

  let hasRun = false;
  const tryNow = (): Promise<Row> => {
    hasRun = true;
    if (sending === 'probe') void lane.breaker.record({ kind: 'probe', with: probeKindOf(entry), at: turn.now });
    return tryInLane(app, lane, pending, target, { ...entry, deadline: turn.limits.deadline });
  };
  const size = requestSizeOf(record, delivery, target.destination);
  const tried = await withCrashGuard<Row | 'set aside' | undefined>(app, {
    name: webhookId(record.id, delivery.key),
    isSuspect: turn.followsCrash,
    async work(risking, hasCrashed) {
      // The start is counted before the slot is taken, or a slow write would push the request up against the next.
      const admit = (): Promise<Row | undefined> => turn.admit(sending !== 'due', tryNow);
      const admitted = await withinBudget(app, 'requests', size, () => risking(admit, () => hasRun));
      if (!admitted && hasCrashed) turn.progress.hasSuspect = true;
      return admitted;
    },
    setAside: (reason) => giveUp(app, pending, target, reason).then(() => 'set aside'),
  });
  if (tried === 'set aside') return finish(turn, entry, record);
  return tried ? { ...(await follow(turn, entry, record, tried)), wasSent: true } : {};
}

/** Brings the lane in line with a row. */
async function follow(turn: Turn, entry: LaneEntry, record: EventRecord, row: Row): Promise<Worked> {
  if (isFinished(row.state)) return finish(turn, entry, record);
  await postpone(turn, entry, retryEntry(entry, row));
  turn.hasWorked = true;
  return {};
}

async function finish(turn: Turn, entry: LaneEntry, record: EventRecord | undefined): Promise<Worked> {
  let follower = followerOf(entry, record, turn.now);
  // At the front, where even a paused lane sees to it.
  if (follower && isExpiredOrCancelled(turn.lane, follower, turn.now))
    follower = { ...follower, list: 'retry', dueAt: URGENT };
  const next = await remove(turn, entry, follower);
  turn.hasWorked = true;
  return { next };
}

async function putOff(turn: Turn, entry: LaneEntry, waitMs: number): Promise<Worked> {
  await postpone(turn, entry, { ...entry, list: 'retry', dueAt: Math.ceil(turn.now + waitMs), isPutOff: true });
  turn.hasWorked = true;
  return {};
}
