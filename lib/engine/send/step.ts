// A step's try: call, store the result with the plan of what follows, queue that plan, and only then finish the row.
// The step's own message or entry lasts until its row is finished. So after a kill at any line the step is taken up
// again, and goes on from its stored result if it has one.
import { Refusal } from '../../base/errors/refusal.ts';
import { stringifyJson } from '../../base/json/stringify.ts';
import { pickKeys, type Json } from '../../base/json/types.ts';
import { withinLimits } from '../../expressions/limits/run.ts';
import { describeStop } from '../../task/pipeline/describe-stop.ts';
import { runPipeline } from '../../task/pipeline/run.ts';
import type { PipelineEvent, Run, Stop } from '../../task/pipeline/types.ts';
import { enqueue } from '../accept/enqueue.ts';
import { placeInOrder } from '../accept/order.ts';
import type { App } from '../app/app.ts';
import type { Attempt } from '../attempt/attempt.ts';
import { withinBudget } from '../attempt/memory-budget.ts';
import { runAfter } from '../events/keys.ts';
import { resultsBefore, taskOutputOf } from '../events/payload.ts';
import { storedPlan } from '../events/plan.ts';
import { eventIn, type StoredPlan } from '../events/record.ts';
import { readRow } from '../events/rows.ts';
import { loadStage, saveStage, type Stage } from '../events/stages.ts';
import { renameResults } from '../events/with-stages.ts';
import { observeStage } from '../health/observe.ts';
import type { LaneRef } from '../lanes/keys.ts';
import { isCancelled } from '../lanes/registry.ts';
import { readLanes, recentLanes } from '../lanes/task-lanes.ts';
import { despiteFaults } from './despite-faults.ts';
import type { Target } from './find-delivery.ts';
import { cancelDelivery, type Pending } from './outcomes.ts';

export interface StepTry {
  pending: Pending;
  target: Target;
  lane: LaneRef;
  /** When the item reached this step. */
  acceptedAt: number;
}

/** It rejects when the result cannot be stored or handed on. That uses up none of the step's tries. */
export async function tryStep(app: App, step: StepTry, call: () => Promise<Attempt>): Promise<Attempt> {
  const { pending, target } = step;
  const { record, delivery } = pending;
  const recorded = await loadStage(app.platform.table, record.id, delivery.key);
  if (recorded) {
    await handOn(app, step, recorded, true);
    return { ...attemptIn(recorded), isUnsent: true };
  }

  const attempt = await call();
  const { result, failure } = attempt;
  if (failure || !result) return attempt;
  return withinBudget(app, 'replies', result.bytes, async () => {
    const value = await result.read();
    const { stage, isOwn } = await despiteFaults(app.platform, () =>
      recordResult(app, pending, target, attempt, value),
    );
    await handOn(app, step, stage, !isOwn);
    return attemptIn(stage);
  });
}

/** What follows is planned by today's task. The task's own operations are behind the item, and do not run again. */
async function recordResult(
  app: App,
  { record, delivery }: Pending,
  { task: live, destination: step }: Target,
  { startedAt, durationMs, status, reply, replyEvent }: Attempt,
  result: Json,
): Promise<{ stage: Stage; isOwn: boolean }> {
  const { item, previous, input } = delivery;
  const today = (await recentLanes(app, live)).destinationsOf(record.plan);
  const nameToday = (name: string): string | undefined => today.get(name)?.name;
  const all = { ...renameResults(resultsBefore(delivery), nameToday), [step.name]: result };
  const results = pickKeys(all, live.steps?.map(({ name }) => name) ?? []);
  const except = delivery.except?.map((name) => nameToday(name) ?? name);
  const { payload: output, secrets } = await taskOutputOf(app, record.request, delivery);
  const task = secrets.length > 0 ? { ...live, secrets: [...live.secrets, ...secrets] } : live;
  const event: PipelineEvent = { ...eventIn(record.request), results, resumed: { item, output, previous } };

  const stored = (run: Run): StoredPlan => storedPlan(task, event, run, runAfter(delivery.key), input);
  let run: Run;
  let plan: StoredPlan;
  try {
    const whole = await withinLimits(app.platform, () => runPipeline(task, event, true));
    run = { ...whole, deliveries: whole.deliveries.filter(({ destination }) => !except?.includes(destination.name)) };
    plan = stored(run);
  } catch (error) {
    // Past a limit. The result is kept all the same, for a replay through a mended task.
    if (!(error instanceof Refusal) || error.status >= 500) throw error;
    const place = { item: task.forEach && item, destination: step.name, isStep: true } as const;
    const stop: Stop = { outcome: 'error', stage: 'result', ...place, message: error.message };
    plan = stored((run = { deliveries: [], stops: [stop], trace: [] }));
  }
  for (const next of plan.deliveries) if (next.isStep) next.except = except;
  // Before the step lets the next of its `order` key go.
  await placeInOrder(app, live, run.deliveries, plan.deliveries);

  const own: Stage = {
    name: step.name,
    results: stringifyJson(results),
    plan,
    queuedAt: app.platform.clock(),
    attempt: { startedAt, durationMs, status, reply: reply(), replyEvent },
  };
  // First: once the stage is stored, no worker would make up for an observation that a kill had lost.
  await observeStage(app, task, record, event, run);
  const stage = await saveStage(app.platform.table, record, delivery.key, own);
  if (stage !== own) return { stage, isOwn: false };
  logStops(app, record, plan);
  return { stage, isOwn: true };
}

/** A copy's messages wait to see whether another worker has queued the same. */
async function handOn(app: App, step: StepTry, { plan, queuedAt }: Stage, isCopy: boolean): Promise<void> {
  if (plan.deliveries.length === 0) return;
  const next = { ...step.pending.record, plan };
  const goesOn = !(await wasCancelled(app, step));
  if (goesOn) return enqueue(app, next, plan.deliveries, { queuedAt, isCopy: isCopy || undefined });
  await Promise.all(
    plan.deliveries.map((each) => cancelDelivery(app, { record: next, delivery: each, row: undefined })),
  );
}

/**
 * What follows is queued later than a cancel that came during the call, so its own lane would let it through.
 * This reads after the stage is stored, as a cancel looks for the stage after it has written the row: one sees the other.
 */
async function wasCancelled(app: App, { pending, target, lane, acceptedAt }: StepTry): Promise<boolean> {
  const { record, delivery } = pending;
  const [row, lanes] = await Promise.all([
    readRow(app.platform.table, record.id, delivery.key),
    readLanes(app, lane.task, target.task),
  ]);
  return row?.state === 'cancelled' || isCancelled(lanes.withId(lane.id).controls, record.id, acceptedAt);
}

function attemptIn({ attempt: { reply, ...rest } }: Stage): Attempt {
  return { ...rest, reply: () => reply };
}

function logStops({ platform }: App, { task, id }: Pending['record'], { stops, deliveries }: StoredPlan): void {
  const [stop] = stops;
  if (!stop || (stop.outcome === 'filtered' && deliveries.length > 0)) return;
  const { outcome } = stop;
  const level = outcome === 'error' ? 'error' : 'info';
  platform.log({ level, type: 'delivery', task, id, outcome, message: 'after a step', reasons: [describeStop(stop)] });
}
