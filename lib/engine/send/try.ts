import { isChannelError } from '../../base/errors/channel-error.ts';
import { redact } from '../../base/secrets/redact.ts';
import { messageOf } from '../../base/text/message-of.ts';
import { isFromTheFuture } from '../../base/time/clock.ts';
import { isBusy, withinLimits } from '../../expressions/limits/run.ts';
import { templatesReadInput } from '../../task/pipeline/run.ts';
import { nextHopsOfStored } from '../attempt/hops.ts';
import type { App } from '../app/app.ts';
import { type Attempt, askedWaitMs, attemptDelivery } from '../attempt/attempt.ts';
import { payloadOf, destinationInputOf, tokensFor } from '../events/payload.ts';
import { webhookId, variablesOf } from '../events/record.ts';
import type { Row } from '../events/rows.ts';
import { isResuming, type TryOutcome } from '../lanes/breaker.ts';
import { type Lane, holdOf, isOverdue } from '../lanes/lane.ts';
import type { Target } from './find-delivery.ts';
import { type Pending, recordTry } from './outcomes.ts';

export interface Timing {
  acceptedAt: number;
  /** Since when nothing but a hold has kept the delivery from its first try. */
  readyAt: number;
  deadline: number;
}

/** Makes one try, and tells the delivery's row and the lane's breaker how it went. */
export async function tryInLane(
  app: App,
  lane: Lane,
  pending: Pending,
  target: Target,
  { acceptedAt, readyAt, deadline }: Timing,
): Promise<Row> {
  const { record, delivery, row } = pending;
  const { destination } = target;
  const now = app.platform.clock();
  const wasResuming = isResuming(holdOf(lane));
  const isLast = isOverdue(lane, readyAt, now);
  const triedAt = row?.attempts.map(({ at }) => Date.parse(at)) ?? [];
  // A probe is the lane's try and not the delivery's, as is one that the owner or a recovery has brought forward.
  const isExtra = holdOf(lane)?.kind === 'outage' || Number(row?.nextTryAt) > now;
  const aheadOf =
    row?.state === 'retrying' && isExtra && !isFromTheFuture(triedAt.at(-1), now) ? row.nextTryAt : undefined;

  const call = (): Promise<Attempt> => tryStored(app, pending, target, deadline);
  const steps = delivery.isStep && (await import('./step.ts'));
  const attempt = await (steps ? steps.tryStep(app, { pending, target, lane, acceptedAt }, call) : call());
  const answer = answerOf(attempt, webhookId(record.id, delivery.key), triedAt[0]);
  const noting = destination.breaker !== false && !attempt.isUnsent && lane.breaker.record(answer);
  // Finding a receiver's pace takes some 429s, which are not the fault of the deliveries that meet them.
  const heldUntil = wasResuming && answer.kind === 'throttled' ? holdOf(lane)?.until : undefined;
  try {
    return await recordTry(app, pending, { attempt, target, isLast, extraUntil: aheadOf ?? heldUntil });
  } finally {
    await noting;
  }
}

function answerOf(attempt: Attempt, delivery: string, firstTriedAt: number | undefined): TryOutcome {
  const { startedAt, durationMs } = attempt;
  const retryAfterMs = askedWaitMs(attempt);
  return { kind: kindOf(attempt), delivery, firstTriedAt, startedAt, at: startedAt + durationMs, retryAfterMs };
}

function kindOf({ status, failure, isRetriedByChoice }: Attempt): TryOutcome['kind'] {
  if (!failure) return 'success';
  if (!failure.retry || isRetriedByChoice) return 'rejected';
  return status === 429 ? 'throttled' : 'failure';
}

/** Sends the payload that was accepted, with today's URL, headers and credentials. It never rejects. */
async function tryStored(
  app: App,
  { record, delivery, row }: Pending,
  target: Target,
  deadline: number,
): Promise<Attempt> {
  const { id, request, receivedAt } = record;
  const { destination } = target;
  let { task } = target;
  const tokens = tokensFor(request, delivery);
  const failure = (error: unknown, retry: boolean): Attempt =>
    notTried(app, redact(messageOf(error), [...task.secrets, ...tokens]), isChannelError(error) ? error.retry : retry);
  try {
    const { payload, secrets } = await payloadOf(app, request, delivery);
    if (secrets.length > 0) task = { ...task, secrets: [...task.secrets, ...secrets] };
    const event = variablesOf(request, delivery);
    const read = templatesReadInput(destination) ? (await destinationInputOf(app, request, delivery)).payload : payload;
    let parameters: Record<string, unknown>;
    try {
      parameters = await withinLimits(app.platform, () => destination.parameters(read, event), deadline);
    } catch (error) {
      return failure(error, isBusy(error));
    }
    const jsonText =
      (delivery.payload ?? delivery.expressions ?? delivery.results) === undefined ? event.jsonText : undefined;
    const input = {
      payload,
      jsonText,
      deliveryId: webhookId(id, delivery.key),
      receivedAt,
      hops: nextHopsOfStored(record, delivery),
      isRetry: Boolean(row?.tries),
    };
    const send = (needsReply?: boolean): Promise<Attempt> =>
      attemptDelivery(app, task, { destination, parameters }, { needsReply, ...input }, deadline, tokens);
    if (destination.onReply === undefined) return await send(delivery.isStep);
    const { findReplyTask, passReplyOn } = await import('./reply.ts');
    const replyTask = await findReplyTask(app, task, destination.onReply);
    return await passReplyOn(app, await send(true), { record, delivery, task, target: replyTask, deadline });
  } catch (error) {
    // A secret or a Channel's credentials could not be loaded, or the reply has nowhere to go.
    return failure(error, true);
  }
}

export function notTried({ platform }: App, message: string, retry = false): Attempt {
  return {
    startedAt: platform.clock(),
    durationMs: 0,
    reply: () => undefined,
    isUnsent: true,
    failure: { message, retry },
  };
}
