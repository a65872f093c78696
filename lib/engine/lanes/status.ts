import { isoTime } from '../../base/time/clock.ts';
import type { App } from '../app/app.ts';
import { KEY_QUEUE, type LaneEntry, entriesOf, ENTRY_LISTS, isContinuation } from './entries.ts';
import { type Lane, holdOf, isPaused } from './lane.ts';
import { sendsAt } from './next-due.ts';
import { nextSlotAt } from './pace.ts';
import { isCancelled } from './registry.ts';
import type { LaneStatus } from './types.ts';

// Of each list. Counting reads the entries, so it has to end somewhere.
const MOST_COUNTED = 10_000;

export async function laneStatus(app: App, lane: Lane): Promise<LaneStatus> {
  const hold = holdOf(lane);
  const { waiting, isComplete } = await readWaiting(app, lane);
  const earliest = (time: (entry: LaneEntry) => number): number =>
    waiting.reduce((least, entry) => Math.min(least, time(entry)), Infinity);

  const now = app.platform.clock();
  const nextAt = earliest((entry) => sendsAt(hold, entry, now));
  const willSend = waiting.length > 0 && !isPaused(lane);
  const slotAt = willSend ? await nextSlotAt(app.platform.table, lane, now) : 0;
  return {
    name: lane.name,
    isStep: lane.destination?.isStep || undefined,
    state: isPaused(lane) ? 'paused' : (hold?.kind ?? 'ok'),
    waiting: waiting.reduce((sum, { followers = 0 }) => sum + 1 + followers, 0),
    hasMoreWaiting: !isComplete,
    oldestWaitingAt: isoTime(earliest(({ acceptedAt }) => acceptedAt)),
    since: isoTime(lane.controls.pausedAt ?? hold?.since),
    nextTryAt: willSend ? isoTime(Math.max(nextAt, slotAt, now)) : null,
  };
}

/** One entry for each waiting delivery. */
async function readWaiting(app: App, lane: Lane): Promise<{ waiting: LaneEntry[]; isComplete: boolean }> {
  // The job that follows an entry schedules its lane.
  if (lane.item?.indexPk === undefined) return { waiting: [], isComplete: true };
  const front = await entriesOf(app, lane).front(KEY_QUEUE);
  const lists = await Promise.all(ENTRY_LISTS.map((list) => front.of(list, MOST_COUNTED)));
  const [blocked = [], ...due] = lists;
  // What is blocked has no time of its own. Its place is taken by any other entry of the same delivery.
  const all = [...blocked.map((entry) => ({ ...entry, dueAt: Infinity })), ...due.flat()];
  const distinct = new Map(all.map((entry) => [`${entry.event}-${entry.delivery}-${isContinuation(entry)}`, entry]));
  const waiting = [...distinct.values()].filter((entry) => !isCancelled(lane.controls, entry.event, entry.acceptedAt));
  return { waiting, isComplete: lists.every(({ length }) => length < MOST_COUNTED) };
}
