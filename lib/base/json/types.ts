import { isDecimal } from './decimal.ts';

/** A JSON value. An integer past 2^53 is a `bigint`; every other number is a `number`. */
export type Json = null | boolean | number | bigint | string | Json[] | JsonObject;

/** An object type with optional keys fits this with no cast, if it is declared with `type` and not `interface`. */
export interface JsonObject {
  [key: string]: Json;
}

export type JsonType = 'null' | 'boolean' | 'number' | 'string' | 'array' | 'object';

/** What messages call each type: one of it, and several. */
export const TYPE_WORDS: Record<JsonType, { one: string; many: string }> = {
  null: { one: 'null', many: 'nulls' },
  boolean: { one: 'a boolean', many: 'booleans' },
  number: { one: 'a number', many: 'numbers' },
  string: { one: 'a string', many: 'strings' },
  array: { one: 'a list', many: 'lists' },
  object: { one: 'an object', many: 'objects' },
};

export function isJsonObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !isDecimal(value);
}

export function isContainer(value: unknown): value is Json[] | JsonObject {
  return Array.isArray(value) || isJsonObject(value);
}

/** Sets an own key. Plain assignment would treat `__proto__` as the prototype and drop the value. */
export function setKey<Value>(target: Record<string, Value>, key: string, value: Value): void {
  if (key !== '__proto__') target[key] = value;
  else Object.defineProperty(target, key, { value, enumerable: true, writable: true, configurable: true });
}

/** Reads an own key, so that `constructor` and its like are absent. */
export function getKey<Value>(source: Readonly<Record<string, Value>>, key: string): Value | undefined {
  return Object.hasOwn(source, key) ? source[key] : undefined;
}

export function listOrEmpty(value: Json | undefined): Json[] {
  return Array.isArray(value) ? value : [];
}

export function objectOrEmpty(value: Json | undefined): JsonObject {
  return isJsonObject(value) ? value : {};
}

export function pickKeys(object: JsonObject, keys: string[]): JsonObject {
  return Object.fromEntries(Object.entries(object).filter(([key]) => keys.includes(key)));
}

export function typeOf(value: Json): JsonType {
  if (value === null) return 'null';
  if (isDecimal(value)) return 'number';
  if (typeof value === 'object') return Array.isArray(value) ? 'array' : 'object';
  if (typeof value === 'number' || typeof value === 'bigint') return 'number';
  return typeof value === 'string' ? 'string' : 'boolean';
}

/** A value's type in words, for messages that must not quote the value. */
export function kindOf(value: Json): string {
  // A Channel in plain JavaScript can pass what is not JSON.
  const isJson = !['undefined', 'function', 'symbol'].includes(typeof value);
  return isJson ? TYPE_WORDS[typeOf(value)].one : `a ${typeof value}`;
}

/** Such as "a list of strings and numbers". */
export function listInWords(itemTypes: JsonType[]): string {
  const items = [...new Set(itemTypes)].map((type) => TYPE_WORDS[type].many);
  return items.length === 0 ? TYPE_WORDS.array.one : `${TYPE_WORDS.array.one} of ${items.join(' and ')}`;
}
