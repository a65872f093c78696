// The parameters of a Trigger or an Action that calls an address of the owner's choice.
import { asText } from '../base/json/stringify.ts';
import type { JsonObject } from '../base/json/types.ts';
import { SECRET_HEADER } from '../base/secrets/headers.ts';
import { isSettableHeader } from '../base/text/header-name.ts';
import { tlsProblem } from '../wire/outbound/tls.ts';
import type { HttpAuth, TlsSettings } from '../wire/outbound/types.ts';
import { json, optional } from './fields.ts';

const TEXT = { type: 'string', minLength: 1 };

const FIELDS = { type: 'object', additionalProperties: { type: ['string', 'number', 'boolean', 'array'] } };

export const httpAuth = optional(
  json<HttpAuth>('Authentication', {
    help: '{user, pass}, {bearer} or {oauth2: {tokenUrl, clientId, clientSecret, scope, parameters}}',
    literal: true,
    secretKeys: /^(pass|bearer)$|(secret|password|assertion|token|key)$/i,
    schema: {
      type: 'object',
      additionalProperties: false,
      properties: {
        user: { type: 'string' },
        pass: { type: 'string' },
        bearer: TEXT,
        oauth2: {
          type: 'object',
          additionalProperties: false,
          required: ['tokenUrl', 'clientId', 'clientSecret'],
          properties: { tokenUrl: TEXT, clientId: TEXT, clientSecret: TEXT, scope: TEXT, parameters: FIELDS },
        },
      },
    },
    problem: (value) => {
      const kinds = ['user', 'bearer', 'oauth2'].filter((kind) => kind in value);
      const isOneKind = kinds.length === 1 && ('user' in value || !('pass' in value));
      return isOneKind ? undefined : 'must be one of {user, pass}, {bearer} and {oauth2}';
    },
  }),
);

export const httpHeaders = optional(
  json<JsonObject>('Headers', {
    help: 'A map from header name to value',
    secretKeys: SECRET_HEADER,
    schema: { type: 'object', additionalProperties: { type: ['string', 'number', 'boolean'] } },
    problem: (value) => {
      const name = Object.keys(value).find((key) => !isSettableHeader(key));
      return name === undefined ? undefined : `cannot hold a header named "${name}"`;
    },
  }),
);

export const httpTls = optional(
  json<TlsSettings>('TLS', {
    help: '{ca, cert, key}, as PEM text: the authority to trust, and a client certificate',
    literal: true,
    secretKeys: /^key$/,
    schema: { type: 'object', additionalProperties: false, properties: { ca: TEXT, cert: TEXT, key: TEXT } },
    problem: tlsProblem,
  }),
);

/** Names keep their case, and a later map wins in any case. A header whose template gave null is left out. */
export function toHeaders(...maps: (JsonObject | undefined)[]): Record<string, string> {
  const byLowerCase = new Map<string, [name: string, value: string]>();
  for (const map of maps) {
    for (const [name, value] of Object.entries(map ?? {})) {
      if (value !== null) byLowerCase.set(name.toLowerCase(), [name, asText(value)]);
    }
  }
  return Object.fromEntries(byLowerCase.values());
}
