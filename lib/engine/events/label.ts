import { asText } from '../../base/json/stringify.ts';
import { isContainer, type Json, objectOrEmpty, type JsonObject } from '../../base/json/types.ts';
import { memoize } from '../../base/memoize.ts';
import { MASK } from '../../base/secrets/redact.ts';
import { referencesIn } from '../../base/secrets/references.ts';
import { plural } from '../../base/text/plural.ts';
import { shortText } from '../../base/text/short-text.ts';
import { adviceWithinLimits } from '../../expressions/limits/run.ts';
import type { Task } from '../../task/pipeline/task.ts';
import type { PipelineEvent } from '../../task/pipeline/types.ts';
import { createCompiler, compileText, type Render } from '../../task/templates/compile.ts';
import type { App } from '../app/app.ts';
import type { EventSummary } from './types.ts';

// Made on reading, from the masked event. So the hook pays nothing for a label, and an edited one covers old events.

export type EventLabel = Pick<EventSummary, 'label' | 'summary' | 'isWindow'>;

interface Field {
  path: string;
  key: string;
  value: Json;
}

const LONGEST_LABEL = 160;
const LONGEST_VALUE = 48;
const FIELDS_SHOWN = 4;
const MOST_FIELDS_READ = 500;
// The keys by which people tell one event from another.
const TELLING_KEY = /^(id|number|type|event|action|status|name|title|subject|text|message|email)$/i;

const templatesOf = memoize((app: App) =>
  memoize(({ config: { label = '' } }: Task): Render<string> => {
    const masks = new Map(referencesIn(label).map(({ text }) => [text, MASK]));
    return compileText(label, createCompiler(app.expressions, masks));
  }),
);

/** From the task's template. Where that is absent, empty or fails, one is made up, which the API calls `summary`. */
export async function labelOf(app: App, task: Task | undefined, event: PipelineEvent): Promise<EventLabel> {
  const label = task && !event.window && oneLine(await renderLabel(app, task, event), LONGEST_LABEL);
  return label ? { label } : madeUpLabel(event);
}

export function madeUpLabel({ window, input }: PipelineEvent): EventLabel {
  if (window) return { summary: oneLine(describeWindow(objectOrEmpty(input)), LONGEST_LABEL), isWindow: true };
  return { summary: oneLine(defaultLabel(input), LONGEST_LABEL) || undefined };
}

/** A label is written for the events that come in, and would find none of its fields here. */
function describeWindow({ key = null, count }: JsonObject): string {
  return `A window of ${plural(Number(count), 'item')}${key === null ? '' : ` for ${asText(key)}`}`;
}

async function renderLabel(app: App, task: Task, event: PipelineEvent): Promise<string> {
  try {
    const render = templatesOf(app)(task);
    return await adviceWithinLimits(app.platform, () => render(event.input, event), '');
  } catch {
    return '';
  }
}

function defaultLabel(input: Json): string {
  if (!isContainer(input)) return asText(input);
  const fields = fieldsIn(input).filter(({ value }) => !isContainer(value) && asText(value).trim() !== '');
  const telling = fields.filter(({ key }) => TELLING_KEY.test(key));
  const shown = [...new Set([...telling, ...fields])].slice(0, FIELDS_SHOWN);
  return shown.map(({ path, value }) => `${path}: ${oneLine(asText(value), LONGEST_VALUE)}`).join(', ');
}

/** The shallowest first. */
function fieldsIn(input: Json): Field[] {
  const fields: Field[] = [{ path: '', key: '', value: input }];
  for (const { path, value } of fields) {
    if (!isContainer(value)) continue;
    for (const [key, member] of Object.entries(value).slice(0, MOST_FIELDS_READ - fields.length)) {
      const step = Array.isArray(value) ? `[${key}]` : `${path && '.'}${key}`;
      fields.push({ path: path + step, key, value: member });
    }
  }
  return fields;
}

function oneLine(text: string, longest: number): string {
  return shortText(
    text
      .trim()
      .slice(0, 10 * longest)
      .replace(/\s+/g, ' '),
    longest,
  );
}
