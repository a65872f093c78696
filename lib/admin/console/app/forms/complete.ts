import { isContainer, isJsonObject, objectOrEmpty, type Json, type JsonObject } from '../../../../base/json/types.ts';
import { expressionFor, valueAt } from '../../json-path.ts';
import { openLists } from './blocks.ts';
import { escapedAfter, openExpression, type InsertKind } from './caret.ts';
import { detailOf, expressionOfField, fieldsIn, fieldsInScope } from './sample-fields.ts';
import type { Scope } from './scope.ts';

export interface Completion {
  /** It replaces this many characters before the caret. */
  replaces: number;
  text: string;
  /** A field's value, or a function's arguments. */
  detail: string;
  /** More must follow, as after a function's name or an object's. */
  isPartial?: boolean;
}

const MOST_OFFERED = 50;
const LONGEST_PATH = 200;

const NAME = String.raw`(?:[A-Za-z_]\w*|"[^"]*")`;
export const PATH = String.raw`\$?${NAME}(?:\.${NAME}|\[(?:\d+|\*)?\])*`;
const BEING_TYPED = new RegExp(String.raw`(?:(${PATH})\.)?(\$?\w*|"[\w -]*)$`);
const IN_LIST_FILTER = new RegExp(String.raw`(${PATH})\[\?[^\]]*$`);
const QUOTED = /(["'`])(?:\\.|(?!\1)[^\\])*\1/gs;

/** What could follow the text before the caret. */
export function completionsFor(kind: InsertKind, before: string, scope: Scope): Completion[] {
  const expression = openExpression(kind, before);
  if (expression === undefined) return [];
  const all = kind === 'field' ? wholePaths(expression, scope) : nextSteps(expression, insideBlocks(before, scope));
  if (all.some(({ replaces, text }) => replaces > 0 && text === before.slice(-replaces))) return [];
  return all.slice(0, MOST_OFFERED).map((each) => ({ ...each, text: escapedAfter(kind, before, each.text) }));
}

/** Inside `{{#each}}`, an expression reads the item. */
function insideBlocks(before: string, scope: Scope): Scope {
  return openLists(before).reduce((outer, list) => ({ ...outer, payload: valueOfPath(`${list}[0]`, outer) }), scope);
}

/** The sample's value at a plain path. `[*]` stands for the first item. */
function valueOfPath(path: string, scope: Scope): Json | undefined {
  if (!new RegExp(`^${PATH}$`).test(path)) return undefined;
  const steps = [...path.matchAll(/"([^"]*)"|\[(\d*)\*?\]|(\$?\w+)/g)].map(
    ([, quoted, index, name]) => quoted ?? name ?? Number(index),
  );
  return valueAt(path.startsWith('$') ? variablesOf(scope) : scope.payload, steps);
}

function variablesOf({ input = null, request, receivedAt = '' }: Scope): JsonObject {
  const { headers = {}, query = {}, method = 'POST', path = '' } = request ?? {};
  return { $headers: headers, $query: query, $method: method, $path: path, $input: input, $receivedAt: receivedAt };
}

function nextSteps(expression: string, scope: Scope): Completion[] {
  const outsideQuotes = expression.replace(QUOTED, '_');
  const [, parent, typed = ''] = BEING_TYPED.exec(expression.slice(-LONGEST_PATH)) ?? [];
  const isInLiteral = /['`]/.test(outsideQuotes) || outsideQuotes.includes('"') !== typed.startsWith('"');
  if (isInLiteral || (typed === '' && parent === undefined)) return [];

  const list = IN_LIST_FILTER.exec(expression.slice(-LONGEST_PATH))?.[1];
  const here = list ? { ...scope, payload: valueOfPath(`${list}[0]`, scope) } : scope;
  const fields = Object.entries(objectOrEmpty(parent === undefined ? here.payload : valueOfPath(parent, here)));
  const variables = parent === undefined ? Object.entries(variablesOf(scope)) : [];
  const offerOf = (name: string, text: string, value: Json): Omit<Completion, 'replaces'> & { name: string } => ({
    name,
    text,
    detail: detailOf([value]),
    isPartial: isContainer(value),
  });
  const offers = [
    ...fields.map(([name, value]) => offerOf(name, expressionFor([name]), value)),
    ...variables.map(([name, value]) => offerOf(name, name, value)),
  ];
  for (const signature of (parent === undefined && scope.functions) || []) {
    const [name = ''] = signature.split('(');
    offers.push({ name, text: `${name}(`, detail: signature, isPartial: true });
  }
  const start = typed.replace('"', '').toLowerCase();
  return offers
    .filter(({ name }) => name.toLowerCase().startsWith(start))
    .map(({ name, ...offer }) => ({ ...offer, replaces: typed.length }));
}

/** Every field whose path holds the text, the shallowest first. */
function wholePaths(typed: string, scope: Scope): Completion[] {
  const { method = 'POST', path = '' } = scope.request ?? {};
  return [...fieldsInScope(scope), ...fieldsIn(method, '$method'), ...fieldsIn(path, '$path')]
    .filter(({ values }) => !values.some(isJsonObject))
    .sort((left, right) => Number(!!left.root) - Number(!!right.root) || left.path.length - right.path.length)
    .map((field) => ({ replaces: typed.length, text: expressionOfField(field), detail: detailOf(field.values) }))
    .filter(({ text }) => text.toLowerCase().includes(typed.trim().toLowerCase()));
}
