import { ChannelError, isChannelError, type ChannelErrorOptions } from '../base/errors/channel-error.ts';
import { Refusal } from '../base/errors/refusal.ts';
import { withPlainNumbers } from '../base/json/plain-numbers.ts';
import type { Json, JsonObject } from '../base/json/types.ts';
import { memoize } from '../base/memoize.ts';
import { redact, redactThroughout } from '../base/secrets/redact.ts';
import { partsOf } from '../base/secrets/secret.ts';
import { messageOf } from '../base/text/message-of.ts';
import type { Clock } from '../base/time/clock.ts';
import type { Expression, ExpressionEngine } from '../expressions/index.ts';
import { isBusy, withinLimits, type Host } from '../expressions/limits/run.ts';
import { createHttp, type HttpHooks } from '../wire/outbound/client.ts';
import { ReplyMemory } from '../wire/outbound/reply-memory.ts';
import type { HttpReply } from '../wire/outbound/types.ts';
import { secretValues } from './secret-values.ts';
import type { Awaitable, Channel, Context } from './types.ts';
import { readValues } from './values.ts';

/** A Channel's credentials for one call. */
export interface Account {
  values: JsonObject;
  update(changes: JsonObject): Promise<void>;
}

export interface CallSettings {
  channel: Channel;
  account: Account;
  timeoutMs: number;
  clock: Clock;
  expressions: ExpressionEngine;
  host?: Host;
  /** What the instance gives its HTTP client. */
  network?: Pick<HttpHooks, 'env' | 'keepTokens'>;
  /** The task's own secrets, to be masked along with the account's. */
  secrets: readonly string[];
  log(message: string, data?: Json): void;
}

export type CallResult<Value> = {
  /** The last HTTP reply that the Channel got. */
  lastReply?: HttpReply;
  /** Masks every secret that the call knew of. */
  redact(text: string): string;
} & ({ ok: true; value: Value; redactJson(value: Json): Json } | { ok: false; error: ChannelError });

const TIME_TO_JUDGE_REPLY_MS = 500;

/** The one way into a Channel's code: it gives the context, keeps the time limit, and masks secrets in errors. */
export async function callChannel<Value>(
  settings: CallSettings,
  call: (context: Context) => Awaitable<Value>,
): Promise<CallResult<Value>> {
  const { channel, account, timeoutMs, clock, expressions } = settings;
  const authFields = channel.service.auth ?? {};
  const secrets = [...settings.secrets];
  const noteSecrets = (values: JsonObject): void => {
    for (const { text } of secretValues(authFields, values)) secrets.push(text);
  };
  noteSecrets(account.values);
  // Only here, because in a sender's payload the path of a secret URL may well be ordinary text.
  const withParts = (): string[] => [...secrets, ...secrets.flatMap(partsOf)];
  const mask = (text: string): string => redact(text, withParts());
  const maskJson = (value: Json): Json => redactThroughout(value, withParts());

  let lastReply: HttpReply | undefined;
  const memory = new ReplyMemory();
  const http = createHttp({
    clock,
    memory,
    ...settings.network,
    onReply: (reply) => (lastReply = reply),
    onSecret: (text) => secrets.push(text),
  });
  const startedAt = clock();
  // A poll evaluates the same few for each of its items.
  let compiled: Map<string, Expression> | undefined;
  let timer: NodeJS.Timeout | undefined;

  try {
    const auth = readValues(authFields, account.values);
    const context = withSignal<Context<unknown, JsonObject>>({
      api: channel.service.connect?.(auth, http),
      auth: auth as JsonObject,
      http,
      now: clock,
      updateAuth: (changes) => {
        noteSecrets(changes as JsonObject);
        return account.update(changes as JsonObject);
      },
      evaluate: (source, value) => {
        const expression = (compiled ??= new Map()).get(source) ?? expressions.compile(source);
        compiled.set(source, expression);
        const result = expression.evaluate(value, { input: value, headers: {}, query: {}, method: 'GET' });
        // Whoever passes decimals in can take them back.
        return withPlainNumbers(value) === value ? withPlainNumbers(result) : result;
      },
      withinLimits: (work) => withinLimitsOfCall(settings.host ?? { clock }, work, startedAt + timeoutMs),
      mask,
      log: (message, data) => settings.log(mask(message), data === undefined ? undefined : maskJson(data)),
    });
    const value = await new Promise<Value>((resolve, reject) => {
      timer = setTimeout(() => {
        const error = new ChannelError(`No answer within ${timeoutMs / 1000} s`, { retry: true });
        // A receiver that has given its status must not get the request again for a reply that never ends.
        if (http.abort(error)) timer = setTimeout(reject, TIME_TO_JUDGE_REPLY_MS, error);
        else reject(error);
        controllerOf(context).abort(error);
      }, timeoutMs);
      Promise.resolve(call(context)).then(resolve, reject);
    });
    return { ok: true, value, lastReply, redact: mask, redactJson: maskJson };
  } catch (thrown) {
    const { retry, retryAfterMs, status }: ChannelErrorOptions = isChannelError(thrown) ? thrown : { retry: true };
    const error = new ChannelError(mask(messageOf(thrown)), { retry, retryAfterMs, status });
    return { ok: false, error, lastReply, redact: mask };
  } finally {
    clearTimeout(timer);
    memory.release();
  }
}

/** As `withinLimits`, with errors that say whether another try can help. */
export function withinLimitsOfCall<Result>(host: Host, work: () => Result, deadline?: number): Promise<Result> {
  return withinLimits(host, work, deadline).catch((error: unknown) => {
    throw error instanceof Refusal ? new ChannelError(error.message, { retry: isBusy(error) }) : error;
  });
}

/** Adds to a context. Spreading it would create its abort signal for nothing. */
export function withInput<Input extends object>(context: Context, input: Input): Context & Input {
  return Object.assign(context, input);
}

/** Made on demand: most calls need only `http`, which is stopped directly. */
const controllerOf = memoize((_context: object) => new AbortController());

// One getter serves every context. V8 would keep a getter made for each call, and with it the call's whole payload,
// until its next full collection.
const SIGNAL = {
  enumerable: true,
  configurable: true,
  get(this: object): AbortSignal {
    return controllerOf(this).signal;
  },
};

function withSignal<Context extends { signal: AbortSignal }>(context: Omit<Context, 'signal'>): Context {
  return Object.defineProperty(context, 'signal', SIGNAL) as Context;
}
