import type { IncomingHttpHeaders } from 'node:http';
import { ApiError } from '../errors/client.js';
import { message } from '../errors/message.js';

/** Both ends are included. */
export interface ByteRange {
  readonly start: number;
  readonly end: number;
}

/** Undefined when `spec` is malformed. A range outside the file starts after its end. */
function parseRange(spec: string, size: number): ByteRange | undefined {
  const [, first, last] = /^(\d*)-(\d*)$/.exec(spec) ?? [];
  if (!first) return last ? { start: Math.max(size - Number(last), 0), end: size - 1 } : undefined;
  if (last && Number(last) < Number(first)) return undefined;
  return { start: Number(first), end: Math.min(last ? Number(last) : size, size - 1) };
}

/**
 * The part of a file that a request asks for, or undefined for all of it: that is also the response to a malformed
 * `Range`, to several ranges, and to an `If-Range` that is none of the file's `validators`. Throws a 416.
 */
export function requestedRange(
  headers: IncomingHttpHeaders,
  size: number,
  validators: readonly string[],
): ByteRange | undefined {
  const specs = /^bytes=(.+)$/i.exec(headers.range ?? '')?.[1]?.match(/[^,\s]+/g);
  const condition = headers['if-range'];
  if (!specs || (condition !== undefined && !validators.includes(String(condition)))) return undefined;
  const ranges = specs.map((spec) => parseRange(spec, size));
  if (ranges.includes(undefined)) return undefined;
  const [range, second] = ranges.filter((one) => one && one.start <= one.end);
  if (range) return second ? undefined : range;
  throw new ApiError(416, 'range_not_satisfiable', message('rangeNotSatisfiable', { size }), {
    'Content-Range': `bytes */${size}`,
  });
}
