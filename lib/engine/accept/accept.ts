import { lazy } from '../../base/memoize.ts';
import { withinLimits } from '../../expressions/limits/run.ts';
import { describeStop } from '../../task/pipeline/describe-stop.ts';
import { maskForOwner } from '../../task/pipeline/mask.ts';
import { runPipeline } from '../../task/pipeline/run.ts';
import type { Run } from '../../task/pipeline/types.ts';
import type { App } from '../app/app.ts';
import { assertNoLoop } from '../attempt/hops.ts';
import { staysOffTable } from '../health/watched.ts';
import { deliverDirect } from './direct.ts';
import type { Accepted, Arrival, Intake, Outcome } from './types.ts';

const MOST_REASONS_LOGGED = 5;
const LEVELS: Partial<Record<Outcome, 'error'>> = { error: 'error', failed: 'error' };
const loadHealth = lazy(() => import('../health/observe.ts'));
const loadDurable = lazy(() => import('./durable.ts'));

/** The one way in for events from every Trigger: run the pipeline, hand over to delivery, log one line. */
export async function acceptEvent(app: App, arrival: Arrival): Promise<Accepted> {
  const { task, event } = arrival;
  assertNoLoop(event);
  const startedAt = app.platform.clock();
  const intake: Intake = { receivedAt: startedAt, ...arrival };
  // Set on the caller's own event, from which it goes on to make the task's response.
  event.receivedAt = new Date(startedAt).toISOString();
  const planned: Run =
    arrival.problem === undefined
      ? await withinLimits(app.platform, () => runPipeline(task, event, true), intake.deadline)
      : { deliveries: [], stops: [{ outcome: 'error', stage: 'limits', message: arrival.problem }], trace: [] };
  const observeEvent = staysOffTable(app, task.name)
    ? undefined
    : (await loadHealth()).beginObservingEvent(app, task, event);
  const deliver = task.delivery === 'direct' ? deliverDirect : (await loadDurable()).deliverDurably;
  const accepted = await deliver(app, intake, planned);
  await observeEvent?.(accepted);

  const { id, outcome, destinations, run, failures = [] } = accepted;
  const errors = run.stops.filter((stop) => stop.outcome === 'error');
  const stops = (errors.length > 0 ? errors : run.stops).slice(0, MOST_REASONS_LOGGED);
  const reasons = [...failures, ...stops.map((stop) => describeStop(maskForOwner(stop, task, event)))];
  app.platform.log({
    level: LEVELS[outcome] ?? 'info',
    type: 'event',
    task: task.name,
    id,
    outcome,
    destinations,
    reasons: reasons.length > 0 ? reasons : undefined,
    durationMs: app.platform.clock() - startedAt,
  });
  return accepted;
}
