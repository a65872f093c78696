import { ChannelError } from '../../base/errors/channel-error.ts';
import type { Json } from '../../base/json/types.ts';
import { redactThroughout } from '../../base/secrets/redact.ts';
import { replyProblem } from '../../task/checks/replies.ts';
import type { Task } from '../../task/pipeline/task.ts';
import { hopsOfReply } from '../attempt/hops.ts';
import { acceptInternalEvent } from '../accept/internal.ts';
import type { App } from '../app/app.ts';
import type { Attempt } from '../attempt/attempt.ts';
import { withinBudget } from '../attempt/memory-budget.ts';
import { destinationInputOf } from '../events/payload.ts';
import { webhookId, type EventRecord, type StoredDelivery } from '../events/record.ts';
import { findTask } from '../tasks/find.ts';
import { withReplyChain } from '../tasks/reply-chain.ts';
import { whyUnavailable } from '../tasks/stored-tasks.ts';
import { despiteFaults, mayPass } from './despite-faults.ts';

/** The task that is to get a reply. It throws before any request is made whose reply would have nowhere to go. */
export async function findReplyTask(app: App, task: Task, name: string): Promise<Task> {
  const target = await findTask(app, name);
  if (!target?.enabled) {
    throw new ChannelError(`onReply: the task "${name}" ${target ? 'is disabled' : 'does not exist'}`, { retry: true });
  }
  // Saving checks this too, but two saves at once, or a save and a deploy, can each close half of a loop.
  const tasks = await withReplyChain(app, {
    [task.name]: { ...task.config, steps: [], destinations: [] },
    [name]: target.config,
  });
  const problem = replyProblem(task.name, name, tasks);
  if (problem !== undefined) throw new ChannelError(`onReply: ${problem}`);
  return target;
}

export interface Replied {
  record: EventRecord;
  delivery: StoredDelivery;
  /** The one that made the request. */
  task: Task;
  target: Task;
  deadline: number;
}

/** Makes the reply an event. The try counts as a success only if that is accepted. */
export async function passReplyOn(app: App, attempt: Attempt, replied: Replied): Promise<Attempt> {
  const { result } = attempt;
  if (!result) return attempt;
  return withinBudget(app, 'replies', result.bytes, async () => accept(app, attempt, await result.read(), replied));
}

async function accept(app: App, attempt: Attempt, reply: Json, replied: Replied): Promise<Attempt> {
  const { record, delivery, task, target, deadline } = replied;
  const { payload: input } = await destinationInputOf(app, record.request, delivery, { masked: true });
  const payload = { payload: redactThroughout(input, task.secrets), reply };
  const sourceId = webhookId(record.id, delivery.key);
  const hops = hopsOfReply(record, delivery);
  const origin = { replyTo: { task: task.name, event: record.id, delivery: sourceId } };

  const event = { task: target, payload, sourceId, origin, hops, deadline };
  try {
    const { id } = await despiteFaults(app.platform, () => acceptInternalEvent(app, event));
    return { ...attempt, replyEvent: id };
  } catch (error) {
    const message = `The task "${target.name}" could not take the reply: ${whyUnavailable(error)}`;
    return { ...attempt, isUnsent: true, failure: { message, retry: mayPass(error) } };
  }
}
