import { ApiError } from '../errors/client.js';
import { type Limits, limitExceeded } from '../errors/limits.js';
import { message } from '../errors/message.js';
import { type HeaderValue, parseHeaderValue } from './header-value.js';

/** One part of a multipart body. Its headers have one character a byte, since their charset is not yet known. */
export interface MultipartPart {
  readonly disposition: HeaderValue;
  readonly contentType: HeaderValue;
  readonly transferEncoding: string | undefined;
  readonly chunks: Buffer[];
}

const SLICE_BYTES = 65_536;
const MAX_BOUNDARY_LENGTH = 200;

export function malformedMultipart(): ApiError {
  return new ApiError(400, 'parse_error', message('malformedMultipart'));
}

function describePart(headers: Readonly<Record<string, readonly string[] | undefined>>): MultipartPart {
  return {
    disposition: parseHeaderValue(headers['content-disposition']?.[0]),
    contentType: parseHeaderValue(headers['content-type']?.[0]),
    transferEncoding: headers['content-transfer-encoding']?.[0]?.trim().toLowerCase(),
    chunks: [],
  };
}

function nextTurn(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}

/** Busboy's own fields would replace bytes that it cannot decode, so this takes the raw parts from its splitter. */
export async function splitParts(
  bytes: Buffer,
  boundary: string | undefined,
  limits: Limits,
): Promise<MultipartPart[]> {
  if (!boundary || boundary.length > MAX_BOUNDARY_LENGTH) throw malformedMultipart();
  const { Dicer } = await import('@fastify/busboy');
  const splitter = new Dicer({ boundary });
  const parts: MultipartPart[] = [];
  const state = { started: 0, broken: false, finished: false };
  const fail = (): void => {
    state.broken = true;
  };
  splitter.on('error', fail);
  splitter.on('finish', () => {
    state.finished = true;
  });
  splitter.on('part', (stream) => {
    let part: MultipartPart | undefined;
    state.started += 1;
    stream.on('header', (headers) => {
      part = describePart({ ...headers });
      parts.push(part);
    });
    stream.on('data', (chunk: Buffer) => part?.chunks.push(chunk));
    stream.on('error', fail);
  });

  // In slices, so that a body of countless tiny parts is refused early and other requests go on meanwhile.
  for (let offset = 0; offset < bytes.length && !state.finished; offset += SLICE_BYTES) {
    splitter.write(bytes.subarray(offset, offset + SLICE_BYTES));
    await nextTurn();
    if (state.started > limits.fields + limits.listItems) throw limitExceeded(limits, 'fields');
  }
  // The splitter does no I/O, so it has said all within a turn. Waiting for an event could hang on a broken body.
  splitter.end();
  await nextTurn();
  if (state.broken || !state.finished || parts.length < state.started) throw malformedMultipart();
  return parts;
}
