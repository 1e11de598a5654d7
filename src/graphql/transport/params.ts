// Reads `query`, `variables` and the rest with the same parsers and limits as REST's bodies.
import type { Context as KoaContext } from 'koa';
import type { RequestInfo } from '../../access/context.js';
import type { Runtime } from '../../context/runtime.js';
import { ApiError, PermissionDenied } from '../../errors/client.js';
import { type Limits, limitExceeded } from '../../errors/limits.js';
import { message } from '../../errors/message.js';
import { ExactNumber } from '../../fields/exact-number.js';
import { Upload } from '../../fields/upload.js';
import { isUntrusted, jsonParser, multipartParser, parseJson, parseQuery, readBody } from '../../http/index.js';
import { isPlainObject, type Row } from '../../models/values.js';
import { Attachment } from '../schema/scalars.js';

const parsers = [jsonParser, multipartParser];
const PREFLIGHT_HEADERS = ['graphql-preflight', 'apollo-require-preflight', 'x-requested-with'];

function fromQueryString(querystring: string, limits: Limits): Row {
  const { query, operationName, variables, extensions } = parseQuery(querystring, limits);
  const json = (values?: readonly string[]): unknown => (values?.[0] ? parseJson(values[0], limits) : undefined);
  return {
    query: query?.[0] || undefined,
    operationName: operationName?.[0] || undefined,
    variables: json(variables),
    extensions: json(extensions),
  };
}

/**
 * Any page can make a browser post a form here, with the cookies and Basic credentials that it holds. A header that
 * only a script can set shows that the browser asked CORS first.
 */
function mayBeForged(request: RequestInfo, namedOrigins: readonly string[]): boolean {
  const { headers } = request;
  if (PREFLIGHT_HEADERS.some((name) => name in headers)) return false;
  if (/^(token|bearer) /i.test(String(headers.authorization))) return false;
  return isUntrusted(request, namedOrigins);
}

function badMultipart(): ApiError {
  return new ApiError(400, 'parse_error', message('graphqlBadMultipart'));
}

function place(operations: unknown, path: unknown, upload: unknown): void {
  const steps = typeof path === 'string' ? path.split('.') : [];
  if (steps[0] !== 'variables' || !(upload instanceof Upload)) throw badMultipart();
  let holder = operations;
  for (const [index, step] of steps.entries()) {
    if (!(isPlainObject(holder) || Array.isArray(holder)) || !Object.hasOwn(holder, step)) throw badMultipart();
    const inner = (holder as Row)[step];
    if (index < steps.length - 1) holder = inner;
    else if (inner === null) Object.defineProperty(holder, step, { value: new Attachment(upload) });
    else throw badMultipart();
  }
}

/** The multipart request convention: `map` says which nulls in `operations` stand for which files. */
function fromMultipart(form: Readonly<Record<string, readonly unknown[]>>, limits: Limits): unknown {
  const json = (name: string): unknown => {
    const part = form[name]?.[0];
    // Some clients send these two as files.
    const text = part instanceof Upload ? new TextDecoder().decode(part.bytes) : part;
    if (typeof text !== 'string') throw badMultipart();
    if (text.length > limits.bodyBytes) throw limitExceeded(limits, 'bodyBytes', 413);
    return parseJson(text, limits);
  };
  const operations = json('operations');
  const map = form.map ? json('map') : {};
  if (!isPlainObject(map)) throw badMultipart();
  let bytes = 0;
  for (const [name, paths] of Object.entries(map)) {
    if (!Array.isArray(paths)) throw badMultipart();
    const upload = form[name]?.[0];
    for (const path of paths) place(operations, path, upload);
    // A file that is used twice is stored twice.
    bytes += upload instanceof Upload ? upload.bytes.length * paths.length : 0;
    if (bytes > limits.uploadBytes) throw limitExceeded(limits, 'uploadBytes', 413);
  }
  return operations;
}

async function readSent(ctx: KoaContext, request: RequestInfo, { limits, namedOrigins }: Runtime): Promise<unknown> {
  if (ctx.method === 'GET') return fromQueryString(ctx.querystring, limits);
  if (ctx.method !== 'POST') return undefined;
  const { data, form } = await readBody(ctx.req, parsers, limits);
  const isJson = !form && /^application\/json\s*(;[^,]*)?$/i.test(ctx.get('content-type'));
  if (!isJson && mayBeForged(request, namedOrigins)) throw new PermissionDenied(message('graphqlCrossSite'));
  return form && data ? fromMultipart(data as Record<string, unknown[]>, limits) : data;
}

/** Yoga's checks would take an `ExactNumber` for an object. */
function asNumber(value: unknown): unknown {
  return value instanceof ExactNumber ? Number(value.text) : value;
}

/** What the client sent, not yet checked. Undefined for a method that GraphQL does not take. */
export async function readParams(ctx: KoaContext, request: RequestInfo, runtime: Runtime): Promise<unknown> {
  return asParams(await readSent(ctx, request, runtime));
}

export function asParams(sent: unknown): unknown {
  if (!isPlainObject(sent)) return asNumber(sent);
  return { ...sent, variables: asNumber(sent.variables), extensions: asNumber(sent.extensions) };
}
