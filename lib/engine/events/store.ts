import { promisify } from 'node:util';
import { brotliCompress, brotliCompressSync, brotliDecompress, brotliDecompressSync, constants } from 'node:zlib';
import { notFound } from '../../base/errors/refusal.ts';
import { stringifyJson } from '../../base/json/stringify.ts';
import { assertFormat } from '../../storage/format.ts';
import { type PartFormat, countParts, putParts, getParts } from '../../storage/table/parts.ts';
import type { Table, Item } from '../../storage/table/table.ts';
import { EVENT_FORMAT, eventKey, indexKeys, partKeys, datedIn } from './keys.ts';
import {
  type EventRecord,
  parseStored,
  type StoredPlan,
  type StoredRequest,
  type StoredDelivery,
  type StoredContent,
  type StoredItem,
  readSummary,
  summaryOf,
  writeSummary,
} from './record.ts';

export interface LoadedEvent extends EventRecord {
  parts: number;
  fence?: string;
}

/** What stands under an event's key: a stored run, a fence against a save that may be under way, or both. */
export type ExistingItem = { run?: string; fence?: string; claims?: string[]; parts?: number };

/** An event's request and plan. A stage is stored in the same way. */
type Document<Request = StoredRequest> = { request: Request; plan: StoredPlan };
type WithInput = Pick<StoredRequest, 'inputText' | 'receivedAt'>;

/** The first line. A delivery names its payload, or its expressions (`recipe`), by place among the `texts` lines. */
interface Heading {
  request: object;
  plan: Omit<StoredPlan, 'deliveries' | 'collected'>;
  deliveries: (Omit<StoredDelivery, keyof StoredContent | 'input' | 'results'> &
    Placed & { input?: Placed; results?: number })[];
  collected?: (Omit<StoredItem, 'payload'> & Placed)[];
  texts: number;
}

type Placed = { payload?: number; recipe?: number };

export const NO_SUCH_EVENT = 'No event has this id. It may have expired, or its task may not keep it';

export const EVENT_PARTS: PartFormat = { attribute: 'body', bytesPerPart: 390 * 1024 };

const LARGE_BYTES = 1024 * 1024;
// Up to these sizes, handing the work to another thread costs as much as doing it.
const SMALL_BYTES = 64 * 1024;
const SMALL_COMPRESSED_BYTES = 16 * 1024;

/**
 * Stores a new event, or a replay in place of the event that it was made from. False means that someone else was first.
 * The event's own item is written last, so an event that can be found is whole.
 */
export async function saveEvent(table: Table, record: EventRecord, replaced?: ExistingItem): Promise<boolean> {
  const { id, run, expiresAt } = record;
  const body = await encodeDocument(record, table.isUnmetered);
  const parts = body.length > EVENT_PARTS.bytesPerPart ? countParts(body, EVENT_PARTS) : 0;
  const keys = partKeys(id, run, parts);
  const common = { v: EVENT_FORMAT, expiresAt };
  await putParts(table, EVENT_PARTS, { keys, bytes: body, attributes: common });
  const item = {
    run,
    summary: writeSummary(summaryOf(record)),
    claims: record.claims?.join(' '),
    ...eventKey(id),
    ...common,
    ...indexKeys('events', record),
    ...(parts > 0 ? { parts } : { body }),
  };
  const isSaved = await table.put(item, replaced ? { run: replaced.run, fence: replaced.fence } : 'absent');

  const unused = !isSaved ? keys : replaced?.run ? partKeys(id, replaced.run, replaced.parts ?? 0) : [];
  // They expire in any case.
  if (unused.length > 0) await table.deleteMany(unused).catch(() => undefined);
  return isSaved;
}

export async function loadEvent(table: Table, id: string): Promise<LoadedEvent | undefined> {
  if (!/^[\da-z]{1,64}$/.test(id)) return undefined;
  const item = await table.get(eventKey(id));
  return item && isEvent(item) ? eventFrom(table, item) : undefined;
}

export async function eventFrom(table: Table, item: Item): Promise<LoadedEvent | undefined> {
  const { id, receivedAt } = datedIn(item);
  assertFormat(item, EVENT_FORMAT, `Event ${id}`);
  const { task, run, replays } = readSummary(item);
  const parts = Number(item.parts ?? 0);
  const body = parts > 0 ? await getParts(table, EVENT_PARTS, partKeys(id, run, parts)) : (item.body as Uint8Array);
  if (!body) {
    const wasReplayedMeanwhile = (await table.get(item))?.run !== run;
    if (wasReplayedMeanwhile) return loadEvent(table, id);
    throw new Error(`A part of event ${id} is missing from the table`);
  }
  const document = await decodeDocument(body);
  document.request.receivedAt = new Date(receivedAt).toISOString();
  const { fence, claims } = existingIn(item);
  return { id, task, receivedAt, expiresAt: Number(item.expiresAt), run, replays, parts, fence, claims, ...document };
}

/** A fence alone is none. */
export function isEvent(item: Item): boolean {
  return item.run !== undefined || item.fence === undefined;
}

export async function readExisting(table: Table, id: string): Promise<ExistingItem | undefined> {
  const item = await table.get(eventKey(id));
  return item && existingIn(item);
}

function existingIn({ run, fence, claims }: Item): ExistingItem {
  return { run: run?.toString(), fence: fence?.toString(), claims: claims?.toString().split(' ') };
}

export async function requireEvent(table: Table, id: string): Promise<LoadedEvent> {
  const record = await loadEvent(table, id);
  if (!record) throw notFound(NO_SUCH_EVENT);
  return record;
}

/**
 * A heading, a line for each distinct payload, and then the input. No JSON is quoted inside other JSON,
 * so what a payload repeats of the input compresses to next to nothing.
 */
export async function encodeDocument(
  { request: { inputText, receivedAt, ...request }, plan }: Document<WithInput>,
  isUnmetered = false,
): Promise<Buffer> {
  const places = new Map<string, number>();
  const placeOf = (text: string | undefined): number | undefined => {
    if (text === undefined) return undefined;
    if (!places.has(text)) places.set(text, places.size);
    return places.get(text);
  };
  const placed = ({ payload, expressions }: StoredContent): Placed => ({
    payload: placeOf(payload),
    recipe: placeOf(expressions),
  });
  const { deliveries, collected, ...rest } = plan;
  const heading: Heading = {
    request,
    plan: rest,
    deliveries: deliveries.map(({ payload, expressions, input, results, ...each }) => ({
      input: input && placed(input),
      results: placeOf(results),
      ...each,
      ...placed({ payload, expressions }),
    })),
    collected: collected?.map((each) => ({ ...each, payload: placeOf(each.payload) })),
    texts: places.size,
  };
  const bytes = bytesOfLines([stringifyJson(heading), ...places.keys(), inputText]);
  const params = {
    // Level 5 saves a tenth of the bytes for twice the time. Higher ones save little more, and the sender is waiting.
    [constants.BROTLI_PARAM_QUALITY]: isUnmetered || bytes.length > LARGE_BYTES ? 3 : 5,
    [constants.BROTLI_PARAM_LGWIN]: Math.min(24, Math.max(16, Math.ceil(Math.log2(bytes.length)))),
    [constants.BROTLI_PARAM_SIZE_HINT]: bytes.length,
  };
  const compress = bytes.length > SMALL_BYTES ? promisify(brotliCompress) : brotliCompressSync;
  return compress(bytes, { params });
}

export async function decodeDocument<Request extends WithInput = StoredRequest>(
  compressed: Uint8Array,
): Promise<Document<Request>> {
  const decompress = compressed.length > SMALL_COMPRESSED_BYTES ? promisify(brotliDecompress) : brotliDecompressSync;
  const text = (await decompress(compressed)).toString();
  let start = 0;
  const nextLine = (): string => {
    const from = start;
    start = text.indexOf('\n', from) + 1;
    return text.slice(from, start - 1);
  };
  const heading = parseStored(nextLine()) as unknown as Heading;
  const texts = Array.from({ length: heading.texts }, nextLine);
  const textAt = (place: number | undefined): string | undefined => (place === undefined ? undefined : texts[place]);
  const content = ({ payload, recipe }: Placed): StoredContent => ({
    payload: textAt(payload),
    expressions: textAt(recipe),
  });
  const deliveries = heading.deliveries.map(({ payload, recipe, input, results, ...each }) => ({
    input: input && content(input),
    results: textAt(results),
    ...each,
    ...content({ payload, recipe }),
  }));
  const collected = heading.collected?.map((each) => ({ ...each, payload: textAt(each.payload) }));
  return {
    request: { inputText: text.slice(start), ...heading.request } as Request,
    plan: { deliveries, collected, ...heading.plan },
  };
}

/** Joining them first would make one more copy of everything, at two bytes a character if any line needs that. */
function bytesOfLines(lines: string[]): Buffer {
  const length = lines.reduce((sum, line) => sum + Buffer.byteLength(line), lines.length - 1);
  const bytes = Buffer.alloc(length, '\n');
  let at = 0;
  for (const line of lines) at += bytes.write(line, at) + 1;
  return bytes;
}
