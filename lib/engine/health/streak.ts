import { shortText } from '../../base/text/short-text.ts';

export type FailedOutcome = {
  at: number;
  message: string;
  /** The id of the event that met it. */
  event?: string;
  /** A window could not be sent, through no fault of an expression. */
  isOfWindow?: true;
  /** Nothing will try again. */
  isFinal?: boolean;
};

/** Failures with no success between them. */
export type Streak = {
  since: number;
  count: number;
  last: Omit<FailedOutcome, 'isFinal'>;
  endedAt?: number;
};

/** How one thing has fared. Outcomes may be added in any order: their times decide. */
export type Outcomes = {
  lastSuccessAt?: number;
  /** The latest, which may have ended. */
  streak?: Streak;
  /** The first final failure of the latest streak that had one. It outlasts its streak, so that no alert is missed. */
  finalAt?: number;
};

const LONGEST_MESSAGE = 300;

export function openStreak(outcomes: Outcomes | undefined): Streak | undefined {
  return outcomes?.streak?.endedAt === undefined ? outcomes?.streak : undefined;
}

export function afterSuccess(outcomes: Outcomes, at: number): Outcomes {
  const open = openStreak(outcomes);
  const streak = open && at >= open.last.at ? { ...open, endedAt: at } : outcomes.streak;
  return { lastSuccessAt: Math.max(at, outcomes.lastSuccessAt ?? at), streak, finalAt: outcomes.finalAt };
}

export function afterFailure(outcomes: Outcomes, { isFinal, ...failure }: FailedOutcome, count = 1): Outcomes {
  const { at } = failure;
  const { lastSuccessAt = -Infinity, streak: latest } = outcomes;
  const isOvertaken = at < lastSuccessAt;
  const last = { ...failure, message: shortText(failure.message, LONGEST_MESSAGE) };

  let streak: Streak;
  if (!latest || at >= (latest.endedAt ?? Infinity)) {
    streak = { since: at, count, last, endedAt: isOvertaken ? lastSuccessAt : undefined };
  } else if (isOvertaken && at < latest.since) {
    return outcomes;
  } else {
    streak = { ...latest, count: latest.count + count, last: at >= latest.last.at ? last : latest.last };
  }
  const isFirstFinal = isFinal && !hasFinalFailure({ ...outcomes, streak });
  return { ...outcomes, streak, finalAt: isFirstFinal ? Math.max(at, streak.since) : outcomes.finalAt };
}

export function hasFinalFailure({ streak, finalAt = -Infinity }: Outcomes): boolean {
  return streak !== undefined && finalAt >= streak.since;
}

/** Whether a state or an alert could differ between the two. */
export function isTurningPoint(before: Outcomes, after: Outcomes): boolean {
  return !openStreak(before) !== !openStreak(after) || before.finalAt !== after.finalAt;
}
