import {
  ARRAY_FORMATS,
  asText,
  choice,
  computed,
  expression,
  HOPS_HEADER,
  httpAuth,
  httpHeaders,
  httpTls,
  json,
  optional,
  signingSecretProblem,
  text,
  toHeaders,
  url,
  type ActionInput,
  type Json,
  type Values,
  ChannelError,
  isTruthy,
  messageOf,
  readReplyBody,
  replyError,
  stringifyJson,
  type Context,
  type HttpReply,
} from 'whenhook/channel';
import { contentTypeProblem, encode, mediaTypeOf, type Encoded } from './encode.ts';
import { http } from './service.ts';

interface Criteria {
  method: string;
  successStatuses: number[] | undefined;
  successWhen: string | undefined;
}

const MAX_REPLY_BYTES = 64 * 1024;
const MAX_READ_REPLY_BYTES = 4 * 1024 * 1024;

const parameters = {
  url: url('URL', { help: 'Templates work after the host' }),
  method: choice('Method', ['POST', 'PUT', 'PATCH', 'DELETE', 'GET', 'HEAD', 'OPTIONS'], {
    default: 'POST',
    help: "GET and HEAD add the payload to the URL's query, except in a step",
  }),
  headers: httpHeaders,
  // The pipeline adds what this chooses to `headers`, since only it knows the request and the task's credentials.
  forwardHeaders: optional(
    json<boolean | string[]>("The sender's headers to pass on", {
      help: 'true, or a list of names. Never credentials, cookies, or those about the connection or the old body',
      literal: true,
      schema: { anyOf: [{ type: 'boolean' }, { type: 'array', items: { type: 'string' } }] },
    }),
  ),
  contentType: text('Content type', {
    default: 'application/json',
    help: 'JSON, a form, multipart, or any other type with a text body',
    literal: true,
    problem: contentTypeProblem,
  }),
  arrayFormat: choice('Lists in forms and queries', ARRAY_FORMATS, {
    default: 'indices',
    help: 'a[0]=x, a[]=x or a=x',
  }),
  body: optional(computed('Body', { help: 'An expression whose value is sent in place of the payload' })),
  bodyTemplate: optional(
    json<Json>('Body template', {
      help: 'An object, a list or text with templates, sent in place of the payload',
      schema: { anyOf: [{ type: 'object' }, { type: 'array' }, { type: 'string' }] },
      mediaType: mediaTypeOf,
    }),
  ),
  auth: httpAuth,
  tls: httpTls,
  sign: optional(
    json<{ secret: string }>('Signing', {
      help: '{secret}: adds Standard Webhooks headers',
      literal: true,
      secretKeys: /^secret$/,
      schema: {
        type: 'object',
        additionalProperties: false,
        required: ['secret'],
        properties: { secret: { type: 'string' } },
      },
      problem: ({ secret }) => signingSecretProblem(secret),
    }),
  ),
  successStatuses: optional(
    json<number[]>('Statuses that count as success', {
      help: 'Default: 200–299',
      literal: true,
      schema: { type: 'array', minItems: 1, items: { type: 'integer', minimum: 200, maximum: 599 } },
    }),
  ),
  successWhen: optional(
    expression('Success when', {
      help: 'An expression on {status, headers, body}, for a reply whose status says success',
    }),
  ),
};

function toRequest(
  values: Values<typeof parameters>,
  input: ActionInput,
): Encoded & { headers: Record<string, string> } {
  const encoded = encode(values, input);
  const own = {
    'content-type': encoded.contentType ?? null,
    'webhook-id': input.deliveryId,
    [HOPS_HEADER]: input.hops ?? null,
  };
  const fixed = encoded.isTypeFixed ? { 'content-type': own['content-type'] } : undefined;
  return { headers: toHeaders(own, values.headers, fixed), ...encoded };
}

export const request = http.action({
  title: 'Send a request',
  description: 'Sends the payload to a URL as JSON, a form, a query, files or text.',
  keywords: ['webhook', 'api', 'post', 'get', 'lookup', 'forward'],
  parameters,
  keepsDecimals: true,
  problem({ method = null, body, bodyTemplate }) {
    if (body !== undefined && bodyTemplate !== undefined) return 'Give body or bodyTemplate, not both';
    const isEscapingUnknown = typeof bodyTemplate === 'string' && asText(method).includes('{{');
    return isEscapingUnknown
      ? 'A bodyTemplate that is text needs a fixed method, which decides its escaping'
      : undefined;
  },
  async perform(values, context) {
    const { method, auth, tls, sign, successStatuses, successWhen } = values;
    const { url, headers, body } = toRequest(values, context);
    const reply = await context.http.request({
      url,
      method,
      headers,
      body,
      auth,
      tls,
      sign: sign && { secret: sign.secret, id: context.deliveryId },
      // The other redirects would turn the request into a GET and lose the payload.
      follow: [307, 308].filter((status) => !successStatuses?.includes(status)),
      maxReplyBytes: successWhen === undefined && !context.needsReply ? MAX_REPLY_BYTES : MAX_READ_REPLY_BYTES,
      truncate: !context.needsReply,
    });
    await assertSuccess(reply, values, context);
  },
  preview(values, input) {
    const { url, headers, body = null, outline } = toRequest(values, input);
    const added = { ...(values.auth && { authorization: '…' }), ...(values.sign && { 'webhook-signature': '…' }) };
    return {
      method: values.method,
      url,
      headers: toHeaders(headers, added),
      body: outline?.() ?? body?.toString() ?? null,
    };
  },
});

/** The status comes first, so that an outage's error page is still retried. */
async function assertSuccess(reply: HttpReply, criteria: Criteria, { evaluate, withinLimits }: Context): Promise<void> {
  const { successStatuses, successWhen } = criteria;
  const { status, headers } = reply;
  if (!(successStatuses?.includes(status) ?? reply.ok)) {
    throw replyError(reply, new URL(reply.url).host, { fix: adviceOnRedirect(status, criteria) });
  }
  if (successWhen === undefined) return;

  const failure = (what: string): ChannelError =>
    new ChannelError(`${new URL(reply.url).host} answered ${status}, but successWhen ${what}`);
  let verdict: Json;
  try {
    const body = await readReplyBody(reply);
    verdict = await withinLimits(() => evaluate(successWhen, { status, headers, body }));
  } catch (error) {
    if (error instanceof ChannelError && error.retry) throw error;
    throw failure(`failed: ${messageOf(error)}`);
  }
  if (!isTruthy(verdict)) throw failure(`gave ${stringifyJson(verdict)}`);
}

function adviceOnRedirect(status: number, { method, successStatuses = [200] }: Criteria): string | undefined {
  if (status < 300 || status >= 400) return undefined;
  // A script or a form does its work, and then points to a page with the result.
  const mayHaveArrived = [302, 303].includes(status) && !['GET', 'HEAD', 'OPTIONS'].includes(method);
  if (!mayHaveArrived) return 'Use the address that it redirects to, or list the status in successStatuses';
  return (
    'The request may have arrived, so look before you replay it. ' +
    `If it did, set successStatuses: [${[...successStatuses, status].join(', ')}]. ` +
    'If not, use the address that it redirects to, or check the login'
  );
}
