import { isFromTheFuture } from '../../base/time/clock.ts';
import type { Rules } from './counters.ts';
import { afterFailure, afterSuccess, type FailedOutcome, isTurningPoint, openStreak, type Outcomes } from './streak.ts';

// What each observation does to the health of a task or a lane, and when that is worth a write.

/** What has come to a task. */
export type TaskHealth = {
  /** A success is an accepted event, and a failure a refused request. */
  requests: Outcomes;
  /** Newest first. */
  refusals: { at: number; status: number; reason: string }[];
  expressions: Outcomes;
  /** The destinations whose expressions are failing. WHOLE_TASK stands for those before any destination. */
  failingIn: string[];
  hours: Hours;
  /** The latest event that is in history. Version 0.2.0 did not keep it. */
  lastStored?: { id: string; at: number };
  /** The event that was last counted as failed, so that its other deliveries do not count it again. */
  lastFailed?: string;
  totals: { accepted: number; filtered: number; error: number; duplicate: number; refused: number };
  budget?: number;
  refusalBudget?: number;
};

/** What a run of the pipeline says of the task's expressions. */
export type Evaluation = {
  /** Absent unless it reached some destination or a window. Then: the places that it did not pass. Any other, or one that is gone, is healed. */
  stopped?: string[];
  error?: FailedOutcome & { in: string[] };
};

export type TaskObservation = { at: number } & (
  | ({
      kind: 'event';
      outcome: 'accepted' | 'filtered' | 'error' | 'duplicate';
      isWindow?: true;
      storedAs?: string;
    } & Evaluation)
  | { kind: 'refusal'; status: number; message: string; count: number }
  | ({ kind: 'recount'; event: string; receivedAt: number; from: EventKind; to: EventKind } & Evaluation)
);

/** How a destination's tries have ended. */
export type LaneHealth = Outcomes & {
  totals: { delivered: number; retried: number; failed: number };
  budget?: number;
};

export type LaneObservation = ({ kind: 'failure' } & FailedOutcome) | { kind: 'success'; at: number };

/** Counts in the order of EVENT_KINDS for each clock hour, from `latest` back. Lists keep the item under a write unit. */
export type Hours = { latest: number; counts: number[][] };

export const WHOLE_TASK = '';

const KINDS = { accepted: 'fired', filtered: 'filtered', error: 'failed', duplicate: undefined } as const;
const REFUSALS_KEPT = 5;
const TASK_BURST = 10;
// The second half is kept for refusals that change the state, so that repeats cannot use it up.
const REFUSAL_BURST = { repeat: 10, turningPoint: 20 };
const MOST_HELD_FOR_TASK = 50;
const LONGEST_HOLD_MS = 60_000;

const LANE_BURST = 5;
const MOST_HELD_FOR_LANE = 100;

const EVENT_KINDS = ['fired', 'filtered', 'failed'] as const;
export type EventKind = (typeof EVENT_KINDS)[number];

const NO_HOURS: Hours = { latest: 0, counts: [] };

const HOUR_MS = 3_600_000;
const HOURS_KEPT = 24;

/** A budget earns one write in this time, which is also how far a stored time can be behind. */
export const WRITE_EVERY_MS = 8000;

export const TASK_HEALTH: Rules<TaskHealth, TaskObservation> = {
  empty: {
    requests: {},
    refusals: [],
    expressions: {},
    failingIn: [],
    hours: NO_HOURS,
    totals: { accepted: 0, filtered: 0, error: 0, duplicate: 0, refused: 0 },
  },

  apply(health, observation) {
    if (observation.kind === 'refusal') return afterRefusal(health, observation);
    const evaluated = afterEvaluation(health, observation);
    if (observation.kind === 'recount') return afterRecount(evaluated, observation);
    const kind = KINDS[observation.outcome];
    const { storedAs: id, at } = observation;
    const isLatest = id !== undefined && at >= (health.lastStored?.at ?? 0);
    return {
      ...evaluated,
      lastStored: isLatest ? { id, at } : health.lastStored,
      // A window closes by itself, which says nothing of the sender.
      requests: observation.isWindow ? health.requests : afterSuccess(health.requests, observation.at),
      hours: kind ? addToHour(health.hours, observation.at, kind, 1) : health.hours,
      totals: { ...health.totals, [observation.outcome]: health.totals[observation.outcome] + 1 },
    };
  },

  isTurningPoint: (before, after) =>
    isTurningPoint(before.requests, after.requests) ||
    isTurningPoint(before.expressions, after.expressions) ||
    JSON.stringify(before.failingIn) !== JSON.stringify(after.failingIn),

  admit(before, after, observations, now) {
    const isTurning = TASK_HEALTH.isTurningPoint(before, after);
    const ofEvents = observations.filter(({ kind }) => kind !== 'refusal');
    const isBehind = isStale(before.requests.lastSuccessAt, after.requests.lastSuccessAt);

    if (observations.at(-1)?.kind === 'refusal') {
      const refusalBudget = spend(before.refusalBudget, REFUSAL_BURST[isTurning ? 'turningPoint' : 'repeat'], now);
      if (refusalBudget !== undefined) return { ...after, refusalBudget };
      // What an accepted event has changed is stored all the same.
      const needed = isBehind || TASK_HEALTH.isTurningPoint(before, ofEvents.reduce(TASK_HEALTH.apply, before));
      return needed ? after : undefined;
    }
    const budget = spend(before.budget, TASK_BURST, now);
    if (budget !== undefined) return { ...after, budget };
    const isOverdue = ofEvents.length >= MOST_HELD_FOR_TASK || now - (ofEvents[0]?.at ?? now) >= LONGEST_HOLD_MS;
    return isTurning || isBehind || isOverdue ? after : undefined;
  },

  merge: (earlier, later) =>
    earlier.kind === 'refusal' && later.kind === 'refusal'
      ? { ...later, count: earlier.count + later.count }
      : undefined,
};

export const LANE_HEALTH: Rules<LaneHealth, LaneObservation> = {
  empty: { totals: { delivered: 0, retried: 0, failed: 0 } },

  apply(health, observation) {
    const { kind: _kind, ...failure } = observation;
    const result = observation.kind === 'success' ? 'delivered' : observation.isFinal ? 'failed' : 'retried';
    const outcomes = 'message' in failure ? afterFailure(health, failure) : afterSuccess(health, observation.at);
    const { lastSuccessAt, streak, finalAt } = outcomes;
    const totals = { ...health.totals, [result]: health.totals[result] + 1 };
    return { lastSuccessAt, streak, finalAt, totals, budget: health.budget };
  },

  isTurningPoint,

  admit(before, after, observations, now) {
    const budget = spend(before.budget, LANE_BURST, now);
    if (budget !== undefined) return { ...after, budget };
    const isBehind =
      isStale(before.lastSuccessAt, after.lastSuccessAt) || isStale(before.streak?.last.at, after.streak?.last.at);
    return isTurningPoint(before, after) || isBehind || observations.length >= MOST_HELD_FOR_LANE ? after : undefined;
  },
};

function afterRefusal(
  health: TaskHealth,
  { at, status, message, count }: TaskObservation & { kind: 'refusal' },
): TaskHealth {
  const refusals = [{ at, status, reason: message }, ...health.refusals].sort((left, right) => right.at - left.at);
  return {
    ...health,
    // The reason is among the refusals.
    requests: afterFailure(health.requests, { at, message: '' }, count),
    refusals: refusals.slice(0, REFUSALS_KEPT),
    totals: { ...health.totals, refused: health.totals.refused + count },
  };
}

function afterEvaluation(health: TaskHealth, { at, stopped, error }: Evaluation & { at: number }): TaskHealth {
  const isPassed = (place: string): boolean => stopped !== undefined && !stopped.includes(place);
  const isLatest = at >= (health.expressions.streak?.last.at ?? at);
  const unhealed = health.failingIn.filter((place) => !isLatest || !isPassed(place));
  if (error) {
    const { in: places, ...failure } = error;
    const expressions = afterFailure(health.expressions, failure);
    const failingIn = isLatest ? [...new Set([...unhealed, ...places])].sort() : unhealed;
    return { ...health, expressions, failingIn: openStreak(expressions) ? failingIn : [] };
  }
  if (!stopped || unhealed.length > 0) return { ...health, failingIn: unhealed };
  return { ...health, expressions: afterSuccess(health.expressions, at), failingIn: [] };
}

function afterRecount(
  health: TaskHealth,
  { event, receivedAt, from, to }: TaskObservation & { kind: 'recount' },
): TaskHealth {
  if (from === to || (to === 'failed' && health.lastFailed === event)) return health;
  const hours = addToHour(addToHour(health.hours, receivedAt, from, -1), receivedAt, to, 1);
  return { ...health, hours, lastFailed: to === 'failed' ? event : undefined };
}

function addToHour(hours: Hours, time: number, kind: EventKind, amount: number): Hours {
  const hour = Math.floor(time / HOUR_MS);
  const latest = Math.max(hours.latest, hour);
  const counts = countsFrom(hours, latest).map((row, age) =>
    row.map((count, index) => (age === latest - hour && EVENT_KINDS[index] === kind ? count + amount : count)),
  );
  return { latest, counts };
}

/** The last 24 hours, oldest first. */
export function lastDay(hours: Hours, now: number): Record<EventKind, number>[] {
  // An event can be moved to `failed` before the process that accepted it has stored its count.
  const rows = countsFrom(hours, Math.floor(now / HOUR_MS)).map((row) => row.map((count) => Math.max(0, count)));
  return rows.reverse().map(([fired = 0, filtered = 0, failed = 0]) => ({ fired, filtered, failed }));
}

function countsFrom({ latest, counts }: Hours, hour: number): number[][] {
  return Array.from({ length: HOURS_KEPT }, (_row, age) => counts[latest - hour + age] ?? [0, 0, 0]);
}

/**
 * Spends a write of a budget that saves up `burst` of them. A budget is the time at which it is full again.
 * Gives the new one, or undefined when there is no write to spend.
 */
function spend(budget: number | undefined, burst: number, now: number): number | undefined {
  const wasSpentAhead = isFromTheFuture((budget ?? 0) - REFUSAL_BURST.turningPoint * WRITE_EVERY_MS, now);
  const fullAt = Math.max(wasSpentAhead ? 0 : (budget ?? 0), now) + WRITE_EVERY_MS;
  return fullAt - now <= burst * WRITE_EVERY_MS ? fullAt : undefined;
}

function isStale(stored: number | undefined, latest: number | undefined): boolean {
  return latest !== undefined && latest - (stored ?? -Infinity) >= WRITE_EVERY_MS;
}
