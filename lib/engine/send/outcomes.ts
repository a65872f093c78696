import { titleOf } from '../../task/definition/defaults.ts';
import { affordableWaitMs, waitSeconds } from '../../task/pipeline/retry-schedule.ts';
import type { App } from '../app/app.ts';
import { type Attempt, askedWaitMs } from '../attempt/attempt.ts';
import type { EventRecord, StoredDelivery } from '../events/record.ts';
import { giveUpTime } from '../events/retention.ts';
import { type Row, isFinished, writeRow, readRow } from '../events/rows.ts';
import type { AttemptView } from '../events/types.ts';
import { observeDelivery } from '../health/observe.ts';
import type { LaneEntry } from '../lanes/entries.ts';
import type { Target } from './find-delivery.ts';

// Every change of a delivery's row is made here.

/** A delivery, and its row as it was last read. */
export interface Pending {
  record: EventRecord;
  delivery: StoredDelivery;
  row: Row | undefined;
}

export interface Try {
  attempt: Attempt;
  /** Absent when it is gone. */
  target?: Target;
  /** The try uses none of the schedule's, and the next is due at this time. */
  extraUntil?: number;
  /** The schedule's time has passed in a held lane. */
  isLast?: boolean;
}

const LONGEST_ERROR = 500;
const MOST_EXTRA_ATTEMPTS_KEPT = 10;
const LEVELS = { queued: 'info', delivered: 'info', cancelled: 'info', retrying: 'warn', failed: 'error' } as const;

/** Gives the row that stands. Of two tries at once the first to be recorded counts, unless only the other succeeded. */
export async function recordTry(app: App, pending: Pending, tried: Try): Promise<Row> {
  const { failure, durationMs } = tried.attempt;
  const prevails = ({ state }: Row): boolean => state === 'queued' || (!failure && state !== 'delivered');
  // Before the row: once that is finished, no worker would make up for an observation that a crash had lost.
  if (tried.target) {
    const isFinal = rowAfterTry(pending.record, rowOf(pending), tried).state === 'failed';
    const noted = failure && { message: failure.message, isFinal };
    await observeDelivery(app, { event: pending.record, failure: noted, ...tried.target });
  }
  const row = await changeRow(app, pending, (before) => rowAfterTry(pending.record, before, tried), prevails);
  logRow(app, pending.record, row, `, try ${row.tries}`, failure?.message, durationMs);
  return row;
}

/** Ends a delivery that is not finished, with no request. */
async function endUnsent(app: App, pending: Pending, state: 'failed' | 'cancelled', reason: string): Promise<void> {
  const end = (before: Row): Row => ({ ...before, state, reason, nextTryAt: undefined });
  const row = await changeRow(app, pending, end, (other) => !isFinished(other.state));
  logRow(app, pending.record, row, '', row.reason);
}

/** Fails a delivery that has waited too long. */
export async function giveUp(app: App, pending: Pending, target: Target | undefined, reason: string): Promise<void> {
  const lastError = pending.row?.attempts.at(-1)?.error;
  const failure = { message: lastError ? `${reason}. Last try: ${lastError}` : reason, isFinal: true };
  if (target) await observeDelivery(app, { ...target, event: pending.record, failure });
  await endUnsent(app, pending, 'failed', reason);
}

export function cancelDelivery(app: App, pending: Pending): Promise<void> {
  return endUnsent(app, pending, 'cancelled', 'The owner cancelled it');
}

/** Gives a delivery with no row one that names the time of its first try, so that no message sends it before then. */
export function reserveFirstTry(app: App, pending: Pending, nextTryAt: number): Promise<Row> {
  return changeRow(
    app,
    pending,
    (before) => ({ ...before, nextTryAt }),
    () => false,
  );
}

async function changeRow(
  app: App,
  pending: Pending,
  change: (before: Row) => Row,
  prevails: (other: Row) => boolean,
): Promise<Row> {
  const { table } = app.platform;
  const { record, delivery, row: before } = pending;
  const row = change(rowOf(pending));
  if (await writeRow(table, record, row, before)) return row;
  const other = await readRow(table, record.id, delivery.key);
  if (!other) throw new Error('The event expired during a try');
  return prevails(other) ? changeRow(app, { record, delivery, row: other }, change, prevails) : other;
}

function rowOf({ delivery: { key, destination, isStep, item }, row }: Pending): Row {
  return (
    row ?? {
      key,
      destination,
      isStep,
      item,
      state: 'queued',
      attempts: [],
      tries: 0,
      nextTryAt: undefined,
      reason: undefined,
    }
  );
}

function rowAfterTry(record: EventRecord, before: Row, tried: Try): Row {
  const { attempt, extraUntil } = tried;
  const { startedAt, durationMs, status, failure } = attempt;
  const dueAt = nextTryTime(record, before, tried);
  const isTooLate = dueAt !== undefined && dueAt > giveUpTime(record);
  const nextTryAt = isTooLate ? undefined : dueAt;
  const suffix = isTooLate ? '. The next try would come later than a delivery can be kept waiting' : '';
  const view: AttemptView = {
    at: new Date(startedAt).toISOString(),
    durationMs,
    status,
    reply: attempt.reply() || undefined,
    replyEvent: attempt.replyEvent,
    error: failure && failure.message.slice(0, LONGEST_ERROR) + suffix,
    isExtra: (nextTryAt !== undefined && extraUntil !== undefined) || undefined,
  };
  const all = [...before.attempts, view];
  const dropped = all.filter(({ isExtra }) => isExtra).slice(0, -MOST_EXTRA_ATTEMPTS_KEPT);
  return {
    ...before,
    state: !failure ? 'delivered' : nextTryAt === undefined ? 'failed' : 'retrying',
    attempts: all.filter((each) => !dropped.includes(each)),
    tries: before.tries + 1,
    nextTryAt,
    reason: undefined,
  };
}

function nextTryTime(record: EventRecord, before: Row, tried: Try): number | undefined {
  const { attempt, target, extraUntil, isLast } = tried;
  const destination = target?.destination;
  if (!attempt.failure?.retry || !destination || isLast) return undefined;
  if (extraUntil !== undefined) return Math.min(Math.ceil(extraUntil), giveUpTime(record));
  const endedAt = Math.ceil(attempt.startedAt + attempt.durationMs);
  const tries = before.attempts.filter(({ isExtra }) => !isExtra).length + 1;
  const askedMs = affordableWaitMs(destination, tries, askedWaitMs(attempt) ?? 0, giveUpTime(record) - endedAt);
  const seconds = waitSeconds(destination, tries, askedMs);
  return seconds === undefined ? undefined : endedAt + seconds * 1000;
}

function logRow(
  app: App,
  { task, id }: EventRecord,
  row: Row,
  suffix: string,
  reason?: string,
  durationMs?: number,
): void {
  const message = titleOf(row.destination, row.isStep) + suffix;
  const reasons = reason === undefined ? undefined : [reason];
  app.platform.log({
    level: LEVELS[row.state],
    type: 'delivery',
    task,
    id,
    outcome: row.state,
    message,
    reasons,
    durationMs,
  });
}

/** The entry for the try that a row names. Every worker makes the same of one row, so copies fall together. */
export function retryEntry(entry: LaneEntry, { nextTryAt = entry.dueAt, tries, attempts }: Row): LaneEntry {
  const last = attempts.at(-1);
  return {
    ...entry,
    list: 'retry',
    dueAt: nextTryAt,
    tries,
    nonce: String(tries),
    triedAt: last && Date.parse(last.at),
    isPutOff: undefined,
  };
}
