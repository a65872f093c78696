// The fields of a sample, with each list standing for all of its items.
import { asText } from '../../../../base/json/stringify.ts';
import { isContainer, isJsonObject, type Json } from '../../../../base/json/types.ts';
import { plural } from '../../../../base/text/plural.ts';
import { expressionFor } from '../../json-path.ts';
import type { RequestView } from '../../types.ts';

/** `null` stands for each item of a list. */
export type FieldPath = (string | null)[];

export interface SampleField {
  /** A variable, such as `$headers`. */
  root?: string;
  path: FieldPath;
  /** One, or inside a list one for each of the first items. */
  values: Json[];
}

const MOST_FIELDS = 3000;
const MOST_ITEMS = 20;
const LONGEST_DETAIL = 80;
const NAMING_KEYS = ['title', 'name', 'label', 'subject', 'text', 'message', 'filename', 'address', 'value'];

/** In the sample's own order. Of a very large one, the shallowest. */
export function fieldsIn(whole: Json, root?: string): SampleField[] {
  const top: SampleField = { root, path: [], values: [whole] };
  const membersOf = new Map<SampleField, SampleField[]>();
  const queue = [top];
  for (const field of queue) {
    const members = membersIn(field).slice(0, MOST_FIELDS - queue.length);
    membersOf.set(field, members);
    queue.push(...members);
  }
  const inOrder = (field: SampleField): SampleField[] => [field, ...(membersOf.get(field) ?? []).flatMap(inOrder)];
  // A list stands for its items, and the sample itself is a field only if it has none.
  return inOrder(top).filter((field) => (field === top ? !isJsonObject(whole) : field.path.at(-1) !== null));
}

function membersIn({ root, path, values }: SampleField): SampleField[] {
  const objects = values.filter(isJsonObject);
  const keys = [...new Set(objects.flatMap((object) => Object.keys(object)))].slice(0, MOST_FIELDS);
  const members = keys.map((key): SampleField => {
    const holders = objects.filter((object) => Object.hasOwn(object, key));
    return { root, path: [...path, key], values: holders.map((object) => object[key] ?? null) };
  });
  const items = values.flatMap((value) => (Array.isArray(value) ? value.slice(0, MOST_ITEMS) : []));
  return items.length > 0 ? [...members, { root, path: [...path, null], values: items.slice(0, MOST_ITEMS) }] : members;
}

/** The payload's fields, and then those of the event and its request. */
export function fieldsInScope(scope: { payload?: Json; request?: RequestView; receivedAt?: string }): SampleField[] {
  const { payload = {}, request, receivedAt } = scope;
  return [
    ...fieldsIn(payload),
    ...(receivedAt ? fieldsIn(receivedAt, '$receivedAt') : []),
    ...fieldsIn(request?.headers ?? {}, '$headers'),
    ...fieldsIn(request?.query ?? {}, '$query'),
  ];
}

/** Such as `labels[*].name`. */
export function expressionOfField({ root, path }: Pick<SampleField, 'root' | 'path'>): string {
  const steps = path.map((key) => (key === null ? '[*]' : `.${expressionFor([key])}`));
  return ((root ?? (path[0] === null ? '@' : '')) + steps.join('')).replace(/^\./, '') || '@';
}

/** For a list, what stands for each of its items: the item, or of an object the member that names it. */
export function itemsOf(field: SampleField): SampleField | undefined {
  if (!field.values.some(Array.isArray)) return undefined;
  const items = membersIn(field).at(-1);
  if (items?.path.at(-1) !== null) return { ...field, path: [...field.path, null], values: [] };
  const texts = membersIn(items).filter(({ values }) => values.some((value) => typeof value === 'string'));
  const named = NAMING_KEYS.flatMap((key) => texts.filter(({ path }) => path.at(-1) === key));
  return named[0] ?? texts[0] ?? items;
}

/** The first value that says anything. */
export function exampleOf({ values }: SampleField): Json {
  return values.find((value) => value !== null && value !== '') ?? values[0] ?? null;
}

export function detailOf(values: Json[]): string {
  const [first = null] = values;
  if (Array.isArray(first))
    return first.some(isContainer) ? `a list of ${plural(first.length, 'item')}` : listed(first);
  return isJsonObject(first) ? 'an object' : listed(values);
}

function listed(values: Json[]): string {
  const texts = values.slice(0, MOST_ITEMS).map((value) => (value === null ? 'null' : asText(value)));
  const text = texts.map((each) => each.slice(0, LONGEST_DETAIL + 1)).join(', ') || 'empty';
  return text.length > LONGEST_DETAIL ? `${text.slice(0, LONGEST_DETAIL)}…` : text;
}
