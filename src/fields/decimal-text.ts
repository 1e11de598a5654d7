// Arithmetic on decimals as text, so that no digit passes through a float.

/** The number `digits × 10^exponent`. `digits` has no leading zero, so it is empty for zero. */
export interface DecimalParts {
  readonly negative: boolean;
  readonly digits: string;
  readonly exponent: number;
}

const DECIMAL = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i;

export function splitDecimal(text: string): DecimalParts | undefined {
  const match = DECIMAL.exec(text);
  if (!match) return undefined;
  const [, sign, whole = '', fraction = '', exponent = '0'] = match;
  const digits = (whole + fraction).replace(/^0+/, '');
  return { negative: sign === '-' && digits !== '', digits, exponent: Number(exponent) - fraction.length };
}

export function withoutTrailingZeros({ negative, digits, exponent }: DecimalParts): DecimalParts {
  let end = digits.length;
  while (digits[end - 1] === '0') end -= 1;
  return { negative, digits: digits.slice(0, end), exponent: end === 0 ? 0 : exponent + digits.length - end };
}

export function wholeDigits({ digits, exponent }: DecimalParts): number {
  return digits === '' ? 0 : Math.max(0, digits.length + exponent);
}

function compareSizes(left: DecimalParts, right: DecimalParts): number {
  if (left.digits === '' || right.digits === '') return left.digits.length - right.digits.length;
  const magnitudes = left.digits.length + left.exponent - (right.digits.length + right.exponent);
  if (magnitudes !== 0) return magnitudes;
  const width = Math.max(left.digits.length, right.digits.length);
  const [first, second] = [left.digits.padEnd(width, '0'), right.digits.padEnd(width, '0')];
  return first === second ? 0 : first < second ? -1 : 1;
}

/** Negative, zero or positive, as `left` is below, equal to or above `right`. */
export function compareDecimals(left: DecimalParts, right: DecimalParts): number {
  if (left.negative !== right.negative) return left.negative ? -1 : 1;
  return left.negative ? compareSizes(right, left) : compareSizes(left, right);
}

/** The digits of the number times `10^places`, rounded half up. */
function scaledDigits({ digits, exponent }: DecimalParts, places: number): string {
  const shift = exponent + places;
  if (digits === '') return '';
  if (shift >= 0) return digits + '0'.repeat(shift);
  if (-shift > digits.length) return '';
  const kept = digits.slice(0, shift);
  return digits.charAt(kept.length) >= '5' ? String(BigInt(kept) + 1n) : kept;
}

/** Plain notation with exactly `places` places, or else with as few as keep the value. Zero has no sign. */
export function formatDecimal(
  parts: DecimalParts,
  places = Math.max(0, -withoutTrailingZeros(parts).exponent),
): string {
  const scaled = scaledDigits(parts, places);
  const padded = scaled.padStart(places + 1, '0');
  const text = places === 0 ? padded : `${padded.slice(0, -places)}.${padded.slice(-places)}`;
  return parts.negative && scaled !== '' ? `-${text}` : text;
}

/** Whether the float nearest to a numeral is written out as the same number again. */
export function survivesFloat(text: string): boolean {
  const written = splitDecimal(text);
  const kept = splitDecimal(String(Number(text)));
  return written !== undefined && kept !== undefined && compareDecimals(written, kept) === 0;
}
