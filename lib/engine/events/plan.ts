import { tooLarge } from '../../base/errors/refusal.ts';
import { stringifyJson } from '../../base/json/stringify.ts';
import type { Json } from '../../base/json/types.ts';
import { memoize } from '../../base/memoize.ts';
import { hasReference } from '../../base/secrets/references.ts';
import { payloadExpressionsOf } from '../../task/definition/defaults.ts';
import { fingerprintsOf, parameterFingerprintsOf } from '../../task/identity/fingerprints.ts';
import { headersReadBy, shapingExpressions } from '../../task/pipeline/headers.ts';
import { maskForOwner } from '../../task/pipeline/mask.ts';
import { stagesFor, ownOutcomes } from '../../task/pipeline/run.ts';
import { type Task, type Destination, stepsAndDestinations } from '../../task/pipeline/task.ts';
import type { PipelineEvent, PlannedDelivery, Run, Stop } from '../../task/pipeline/types.ts';
import type { StoredPlan, StoredContent } from './record.ts';

export const MOST_STOPS = 50;
const LONGEST_STOP_TEXT = 1000;
export const MOST_PAYLOAD_MIB = 48;

/**
 * For each destination whose payloads could hold a config secret, or the request's credentials by way of `$headers`
 * as a whole, the expressions that make them. Searching the payload would not do: an expression can encode a secret.
 */
const secretExpressionsOf = memoize((task: Task) => {
  const entries = stepsAndDestinations(task).flatMap((destination) => {
    const text = JSON.stringify(payloadExpressionsOf(task.config, destination.config));
    const mayHoldSecret = hasReference(text) || headersReadBy(shapingExpressions(task, destination)).isAll;
    return mayHoldSecret ? [[destination, text] as const] : [];
  });
  // With no destination: the task's own output.
  const own = JSON.stringify(payloadExpressionsOf(task.config, {}));
  const mayHoldSecret = hasReference(own) || headersReadBy(shapingExpressions(task)).isAll;
  return new Map<Destination | undefined, string>([...entries, ...(mayHoldSecret ? [[undefined, own] as const] : [])]);
});

/**
 * A run as it is stored. It holds no URL, header or credential of a destination.
 * `output` is for a resumed item: the task's output as it was stored when the event came.
 */
export function storedPlan(
  task: Task,
  event: PipelineEvent,
  run: Run,
  runId: string,
  output?: StoredContent,
): StoredPlan {
  const outcomes = ownOutcomes(task, run);
  const stops = ['error', 'filtered'].flatMap((kind) => run.stops.filter(({ outcome }) => outcome === kind));
  const writer = new ContentWriter(stagesFor(task, event), event);
  return {
    generation: task.generation,
    destinations: fingerprintsOf(task).map((fingerprint, index) => ({
      sends: parameterFingerprintsOf(task).get(fingerprint.name),
      ...fingerprint,
      ...(outcomes[index]?.outcome === 'error' && { hadError: true }),
    })),
    deliveries: run.deliveries.map((delivery, index) => {
      const { item, destination, previous, results } = delivery;
      const input = delivery.input === undefined ? undefined : (output ?? writer.content({ payload: delivery.input }));
      return {
        key: deliveryKey(runId, index),
        item,
        destination: destination.name,
        isStep: destination.isStep || undefined,
        ...(results ? writer.afterSteps(delivery, input) : writer.content(delivery)),
        previous,
        input,
        results: results && writer.text(results),
      };
    }),
    // Each gets its window when it is collected.
    collected: run.collected?.map(({ item, key, payload }) => ({
      item,
      key,
      ...writer.content({ payload }),
      window: '',
      closesAt: 0,
    })),
    // Masked before they are cut, so that no half of a secret is left at the end.
    stops: stops.slice(0, MOST_STOPS).map((stop) => shortStop(maskForOwner(stop, task, event))),
    stopCount: stops.length,
    erredItems: task.steps && erredItemsOf(stops),
  };
}

export function deliveryKey(runId: string, index: number): string {
  return `${runId}-${index + 1}`;
}

export function splitDeliveryKey(key: string): { run: string; number: number } {
  const dash = key.lastIndexOf('-');
  return { run: key.slice(0, dash), number: Number(key.slice(dash + 1)) };
}

function erredItemsOf(stops: Stop[]): number[] | undefined {
  const items = stops.flatMap(({ outcome, item = 0 }) => (outcome === 'error' ? [item] : []));
  return items.length > 0 ? [...new Set(items)] : undefined;
}

/** Writes each distinct value of a run once, up to a limit. */
class ContentWriter {
  readonly #written = new Map<Json, string>();
  #length = 0;

  constructor(
    private readonly task: Task,
    private readonly event: PipelineEvent,
  ) {}

  content({ destination, payload }: { destination?: Destination; payload: Json }): StoredContent {
    if (payload === this.event.input) return {};
    const expressions = secretExpressionsOf(this.task).get(destination);
    return expressions === undefined ? { payload: this.text(payload) } : { expressions };
  }

  /** Here the stored expressions are the destination's alone, since the task's may have been edited on the way. */
  afterSteps({ destination, payload }: PlannedDelivery, input: StoredContent | undefined): StoredContent {
    if (destination.transformations.length === 0 && !destination.extractions) return {};
    const mayHoldSecret = input?.expressions !== undefined || secretExpressionsOf(this.task).has(destination);
    if (!mayHoldSecret) return { payload: this.text(payload) };
    return { expressions: JSON.stringify(payloadExpressionsOf({ destinations: [] }, destination.config)) };
  }

  text(value: Json): string {
    let text = this.#written.get(value);
    if (text === undefined) {
      this.#written.set(value, (text = stringifyJson(value)));
      this.#length += text.length;
    }
    if (this.#length <= MOST_PAYLOAD_MIB * 1024 * 1024) return text;
    throw tooLarge(`The payloads made from this event pass the limit of ${MOST_PAYLOAD_MIB} MiB in all`);
  }
}

function shortStop({ value, compared, message, ...place }: Stop): Stop {
  return {
    ...place,
    value: value === undefined ? undefined : shortValue(value),
    compared: compared?.map((operand) => ({ ...operand, value: shortValue(operand.value) })),
    message: message?.slice(0, LONGEST_STOP_TEXT),
  };
}

function shortValue(value: Json): Json {
  const text = typeof value === 'string' ? value : stringifyJson(value);
  return text.length > LONGEST_STOP_TEXT ? `${text.slice(0, LONGEST_STOP_TEXT)}…` : value;
}
