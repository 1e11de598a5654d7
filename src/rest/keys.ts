import type { Resource } from '../registry/compiled.js';
import type { RouteParams } from './contracts.js';

const NEVER_DOTTED: ReadonlySet<string> = new Set(['integer', 'bigInteger', 'uuid']);

/** A key as a path segment. Its dots are escaped too, so that none is taken for a format suffix. */
export function encodeKey(key: RouteParams[string]): string {
  const parts = typeof key === 'object' ? key : [key];
  return parts.map((part) => encodeURIComponent(String(part)).replaceAll('.', '%2E')).join(',');
}

/** Undefined for a broken escape. */
export function decodeSegment(segment: string): string | undefined {
  if (!segment.includes('%')) return segment;
  try {
    return decodeURIComponent(segment);
  } catch {
    return undefined;
  }
}

/** One text for each part of the lookup, or undefined when the segment cannot be one of the resource's keys. */
export function decodeKey(segment: string, { lookup }: Resource): string[] | undefined {
  // Such a dot starts an unknown format suffix: `1.0` is not row 1.
  if (segment.includes('.') && NEVER_DOTTED.has(lookup.at(-1)?.type.kind ?? '') && lookup.length === 1)
    return undefined;
  const parts = (lookup.length > 1 ? segment.split(',') : [segment]).map(decodeSegment);
  const whole = parts.length === Math.max(lookup.length, 1);
  return whole && parts.every((part) => part !== undefined) ? parts : undefined;
}
