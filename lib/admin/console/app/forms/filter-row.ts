// One row of a list of filters, and how it follows what is typed and what the sample holds.
import { asText } from '../../../../base/json/stringify.ts';
import { isContainer, type Json } from '../../../../base/json/types.ts';
import {
  conditionIn,
  shortfallOf,
  WHOLE_LIST,
  expressionOf,
  isOfItems,
  isOrdering,
  orderedAs,
  takesValue,
  type Condition,
  type Operator,
} from './conditions.ts';
import { numberLiteral } from './literals.ts';
import { exampleOf, expressionOfField, itemsOf, type SampleField } from './sample-fields.ts';

export interface Row {
  id: number;
  /** Empty while the row is blank. */
  expression: string;
  /** Absent while it is written as an expression. */
  condition?: Condition;
  /** Its operator or value is the user's own, and no longer follows the field. */
  isOwn?: boolean;
}

export const BLANK: Condition = { field: '', operator: 'is', value: '', isText: false };

/** Whoever looks for a word in a text means it in any case. */
const LOOSE: Operator[] = ['contains', 'does not contain', 'starts with', 'ends with'];

const POSITIVE_OF: Partial<Record<Operator, Operator>> = {
  'is not': 'is',
  'is none of': 'is one of',
  'does not contain': 'contains',
};

export function changedRow(row: Row, changes: Partial<Condition>, fields: SampleField[]): Row {
  const condition = { ...BLANK, ...row.condition, ...changes };
  const isOwn = row.isOwn || changes.field === undefined;
  if (changes.operator) condition.ignoresCase = changes.ignoresCase ?? LOOSE.includes(changes.operator);
  const sample = sampleOf(isOwn ? condition : { ...condition, operator: 'is' }, fields);
  const example = sample && exampleOf(itemsOf(sample) ?? sample);
  if (example !== undefined && example !== null) condition.isText = typeof example === 'string';
  if (!isOwn) {
    condition.value = textOf(example);
    condition.operator = sample && condition.value === '' ? 'is present' : 'is';
  }
  return { ...row, condition, isOwn, expression: condition.field.trim() && expressionOf(meant(condition, fields)) };
}

/** A list never equals a value, so what is asked of one is asked of its items. What is denied of it, no item may be. */
export function meant(condition: Condition, fields: SampleField[]): Condition {
  const sample = sampleOf(condition, fields);
  if (!sample) return condition;
  const field = expressionOfField(sample);
  const isOfWholeList = !isOfItems(condition.field) && isOfItems(field);
  const positive = isOfWholeList && POSITIVE_OF[condition.operator];
  return { ...condition, field, ...(positive && { operator: positive, isOfNone: true }) };
}

function sampleOf(condition: Condition, fields: SampleField[]): SampleField | undefined {
  const { field, operator, ignoresCase, isOfNone } = condition;
  const typed = field.trim();
  const list = typed.replace(/\[\*\]$/, '');
  const found = fields.find((each) => expressionOfField(each) === list);
  const items = found && itemsOf(found);
  if (!items || list !== typed) return items ?? found;
  // A list of plain values can be asked whether it contains one.
  const isMembership = /contain/.test(operator) && !ignoresCase && !isOfNone && items.path.at(-1) === null;
  return takesValue(operator) && !isMembership ? items : found;
}

/** How a row's expression falls short of what the row says, going by the sample too. */
export function shortfallOfRow({ expression }: Row, fields: SampleField[]): string | undefined {
  const stored = conditionIn(expression);
  const missesItems = stored && meant(stored, fields).field !== stored.field;
  return shortfallOf(expression) ?? (missesItems ? WHOLE_LIST : undefined);
}

/** Why an ordering will not do what it seems to. */
export function doubtAbout(condition: Condition, fields: SampleField[]): string | undefined {
  const { operator, value } = condition;
  if (!isOrdering(operator) || value.trim() === '') return undefined;
  const order = orderedAs(value);
  if (order === 'plain') return 'This is neither a number nor a date such as 2026-03-01, so it is compared as text';
  const sample = sampleOf(condition, fields);
  const example = textOf(sample && exampleOf(sample));
  const isPlainNumber = numberLiteral(example) !== undefined && !example.includes(',');
  if (order === 'date' || example === '' || isPlainNumber) return undefined;
  return `The sample has “${example.slice(0, 40)}” here, which is no plain number, and never passes`;
}

function textOf(value: Json | undefined): string {
  return value === undefined || value === null || isContainer(value) ? '' : asText(value);
}
