import { numeral } from '../../fields/numerals.js';
import type { PageRequest } from '../contracts.js';
import { lastValue } from '../query.js';

/** Further than any list reaches, and still a number that every database takes. */
const FURTHEST_OFFSET = 2_000_000_000n;

/** Reads an integer of any size, in the spellings that DRF takes. */
export function wholeNumber(text: string | undefined): bigint | undefined {
  const digits = numeral(text);
  return /^[+-]?\d+$/.test(digits) ? BigInt(digits) : undefined;
}

export function safeOffset(offset: bigint): number {
  return Number(offset < FURTHEST_OFFSET ? offset : FURTHEST_OFFSET);
}

/** The size that the client asks for, within the list's greatest. One that makes no sense is the default. */
export function pageSize({ query, sizes }: PageRequest, parameter: string | false): number {
  const asked = parameter === false ? undefined : wholeNumber(lastValue(query, parameter));
  return asked === undefined || asked < 1n ? sizes.pageSize : Math.min(Number(asked), sizes.maxPageSize);
}
