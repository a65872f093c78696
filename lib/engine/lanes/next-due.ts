import { isFromTheFuture } from '../../base/time/clock.ts';
import type { App } from '../app/app.ts';
import { type Hold, type ProbeKind, probeWait } from './breaker.ts';
import { dueAtOf, entriesOf, type Front, type LaneEntry, isUrgent } from './entries.ts';
import { type Lane, isPaused, needsSweep, holdOf } from './lane.ts';
import { nextSlotAt, LONGEST_SLEEP_MS } from './pace.ts';
import { isCancelled } from './registry.ts';

/** What a lane has in front of it. */
export interface NextDue {
  /** The first entry of each list that has any. */
  heads: LaneEntry[];
  /** When a turn is next needed. Undefined: not before something changes. */
  dueAt: number | undefined;
  /** All that both lists hold, if that is little. */
  few?: LaneEntry[];
}

// The retry list is not in the order of expiry, and in a paused lane its first entry stays first.
const RETRIES_SEEN_WHEN_PAUSED = 100;

export async function nextDueOf(app: App, lane: Lane, known?: Front): Promise<NextDue> {
  const { table } = app.platform;
  const front = known ?? (await entriesOf(app, lane).front());
  const { few } = front;
  const [fresh, retries] = await Promise.all([
    front.of('new', 1),
    front.of('retry', isPaused(lane) ? RETRIES_SEEN_WHEN_PAUSED : 1),
  ]);
  const heads = [...fresh, ...retries.slice(0, 1)];
  const now = app.platform.clock();
  if (needsSweep(lane) || wasClockSetBack(lane, heads, now)) return { heads, few, dueAt: 0 };
  if (heads.length === 0) return { heads, few, dueAt: undefined };

  const endAt = Math.min(...[...fresh, ...retries].map((entry) => endsAt(lane, entry)));
  if (isPaused(lane)) return { heads, few, dueAt: endAt };
  const slotAt = (await nextSlotAt(table, lane, now)) - LONGEST_SLEEP_MS;
  return { heads, few, dueAt: Math.min(endAt, Math.max(slotAt, nextRequestAt(lane, heads, now))) };
}

function nextRequestAt(lane: Lane, heads: LaneEntry[], now: number): number {
  const isHeld = !heads.some(isUrgent) && !lane.progress.hasMore;
  return Math.min(...heads.map((entry) => sendsAt(isHeld ? holdOf(lane) : undefined, entry, now)));
}

/** The earliest time at which an entry can go out, as a probe if need be. */
export function sendsAt(hold: Hold | undefined, entry: LaneEntry, now: number): number {
  const dueAt = dueAtOf(entry, now);
  if (hold?.kind !== 'outage') return Math.max(hold?.until ?? 0, dueAt);
  const { until } = probeWait(hold, probeKindOf(entry));
  return mayProbeEarly(entry) ? until : Math.max(until, dueAt);
}

export function probeKindOf({ list }: LaneEntry): ProbeKind {
  return list === 'new' ? 'untried' : 'tried';
}

/** The lane's waits were then counted from a time that has not come yet. */
export function wasClockSetBack({ item }: Lane, heads: LaneEntry[], now: number): boolean {
  return [Number(item?.activeAt), ...heads.map(({ triedAt }) => triedAt)].some((time) => isFromTheFuture(time, now));
}

/** A probe does not wait for the schedule of what has been tried. */
export function mayProbeEarly({ tries, isPutOff }: LaneEntry): boolean {
  return tries > 0 && !isPutOff;
}

/** When a turn should come to end an entry, if it is unsent by then. */
export function endsAt(lane: Lane, entry: LaneEntry): number {
  return Math.max(isExpiredOrCancelled(lane, entry, 0) ? 0 : entry.giveUpAt, entry.isPutOff ? entry.dueAt : 0);
}

/** It ends with no request, so neither a pause nor a hold keeps it. */
export function isExpiredOrCancelled(
  { controls }: Lane,
  { event, acceptedAt, giveUpAt }: LaneEntry,
  now: number,
): boolean {
  return giveUpAt <= now || isCancelled(controls, event, acceptedAt);
}
