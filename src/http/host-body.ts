// A body that the host's parser has read is turned back into bytes, so that our parsers and limits still apply.
import type { IncomingMessage } from 'node:http';
import { ApiError } from '../errors/client.js';
import { type Limits, limitExceeded } from '../errors/limits.js';
import { message } from '../errors/message.js';

/** Express's parsers leave `body`. NestJS can keep the bytes in `rawBody` too. */
type ParsedRequest = IncomingMessage & { readonly body?: unknown; readonly rawBody?: unknown };

export interface HostBody {
  readonly bytes: Buffer;
  /** Set when the bytes were made here, and so are not in the charset that the client named. */
  readonly charset?: 'utf-8';
}

function checkDepth(value: unknown, limits: Limits, depth = 1): void {
  if (typeof value !== 'object' || value === null) return;
  if (depth > limits.jsonDepth) throw limitExceeded(limits, 'jsonDepth');
  for (const child of Object.values(value)) checkDepth(child, limits, depth + 1);
}

function refuseRounded(_key: string, value: unknown): unknown {
  if (typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER)
    throw new ApiError(400, 'parse_error', message('roundedNumber'));
  return value;
}

/** Spells what the host has nested as our forms do: `tags=a&tags=b`, `lines[0].track=1`. */
function formPairs(name: string, value: unknown): [string, string][] {
  if (typeof value !== 'object' || value === null) return [[name, String(value ?? '')]];
  return Object.entries(value).flatMap(([key, item]) => {
    if (name === '') return formPairs(key, item);
    if (/^\d+$/.test(key)) return formPairs(typeof item === 'object' ? `${name}[${key}]` : name, item);
    return formPairs(`${name}.${key}`, item);
  });
}

function textOf(body: unknown, type: string, limits: Limits): string | undefined {
  if (body === undefined || type.startsWith('multipart/')) return undefined;
  if (typeof body === 'string') return body;
  checkDepth(body, limits);
  if (type === 'application/x-www-form-urlencoded') return String(new URLSearchParams(formPairs('', body)));
  return /[/+]json$/.test(type) ? JSON.stringify(body, refuseRounded) : undefined;
}

/** Throws if the host kept too little of it. `type` is the request's media type. */
export function hostBody({ body, rawBody, readableDidRead }: ParsedRequest, type: string, limits: Limits): HostBody {
  if (!readableDidRead && body === undefined) return { bytes: Buffer.alloc(0) };
  const bytes = [rawBody, body].find((kept) => Buffer.isBuffer(kept));
  if (bytes) return { bytes };
  const text = textOf(body, type, limits);
  if (text !== undefined) return { bytes: Buffer.from(text), charset: 'utf-8' };
  throw new Error('Earlier middleware has read the request body. Mount the API before that body parser.');
}
