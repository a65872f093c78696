import type { IncomingMessage } from 'node:http';
import type { APIGatewayProxyStructuredResultV2 } from 'aws-lambda';
import { notFound } from '../../base/errors/refusal.ts';
import { getKey } from '../../base/json/types.ts';
import { unavailable } from '../../storage/unavailable.ts';
import { toApiGateway } from '../../wire/inbound/api-gateway.ts';
import { segmentsOf } from '../../wire/inbound/path.ts';
import { publicPath } from '../../wire/inbound/public-url.ts';
import { jsonResponse } from '../../wire/inbound/responses.ts';
import { MAX_BODY_BYTES } from '../../wire/payload/limits.ts';
import type { Instance } from '../local/instance.ts';
import { Capacity } from './capacity.ts';
import { senderOf, type IsProxy } from './proxies.ts';

export type GatewayResult = APIGatewayProxyStructuredResultV2;

/** It calls `invite` when it wants the body, and gives nothing if the sender left. */
export type Route = (request: IncomingMessage, invite: () => void) => Promise<GatewayResult | undefined>;

const MIB = 1024 * 1024;
const FUNCTIONS = { hook: 'hook', whenbot: 'hook', api: 'admin', console: 'admin' } as const;

// Apart, so that the owner can still get in during a flood of events.
export const CAPACITIES = {
  hook: { bodyBytes: MAX_BODY_BYTES, bytesInHand: 32 * MIB, requestsInHand: 512 },
  admin: { bodyBytes: 10 * MIB, bytesInHand: 20 * MIB, requestsInHand: 64 },
};

/** API Gateway's part: picks the function, and hands it the request as an event. */
export function routeTo(
  { invoke, trouble, platform }: Pick<Instance, 'invoke' | 'trouble' | 'platform'>,
  isProxy: IsProxy,
  limits = CAPACITIES,
): Route {
  const capacities = { hook: new Capacity(limits.hook), admin: new Capacity(limits.admin) };
  const prefix = publicPath(platform.env);
  const assertStoreWorks = (path: string): void => {
    const cause = trouble();
    if (cause && !isDirectHook(path)) throw unavailable(cause, { retryAfterSeconds: 30 });
  };
  const isDirectHook = (path: string): boolean => {
    const [root, name = ''] = segmentsOf(path);
    return root === 'hook' && getKey(platform.config(), name)?.delivery === 'direct';
  };

  return async (request, invite) => {
    // A proxy may put the scheme and host before the path. The rest stays as it was sent, since signatures cover it.
    const [, sentPath = '', rawQueryString = ''] =
      /^(?:https?:\/\/[^/?]*)?([^?]*)\??(.*)$/is.exec(request.url ?? '') ?? [];
    const rawPath = withoutPrefix(sentPath, prefix);
    const { method } = request;
    if (rawPath === '/health' && (method === 'GET' || method === 'HEAD')) {
      assertStoreWorks(rawPath);
      return toApiGateway(jsonResponse({ status: 'ok' }, 200, { 'cache-control': 'no-store' }));
    }
    const name = functionAt(rawPath);
    if (!name) throw notFound('No such route');
    if (name === 'hook') assertStoreWorks(rawPath);
    capacities[name].assertRoomFor(request);
    const { sourceIp, headers } = senderOf(request, isProxy);
    const requestContext = { domainName: 'localhost', http: { method, sourceIp } };
    const event = { version: '2.0', rawPath, rawQueryString, headers, requestContext, isBase64Encoded: true };
    invite();
    return capacities[name].withBody(
      request,
      (body) => invoke(name, { body: body.toString('base64'), ...event }) as Promise<GatewayResult>,
    );
  };
}

function functionAt(path: string): 'hook' | 'admin' | undefined {
  return getKey(FUNCTIONS, path.split('/', 2)[1] ?? '');
}

/** A proxy may leave the public URL's path on, which spares it rewriting the rest. One such as `/api` it must take off. */
function withoutPrefix(path: string, prefix: string): string {
  return path.startsWith(`${prefix}/`) && !functionAt(path) ? path.slice(prefix.length) : path;
}
