import { StartupError } from '../errors/startup.js';
import { range, schema } from './checks.js';
import {
  compareDecimals,
  type DecimalParts,
  formatDecimal,
  splitDecimal,
  wholeDigits,
  withoutTrailingZeros,
} from './decimal-text.js';
import type { FieldType, TypeRules } from './field-type.js';
import { numeral } from './numerals.js';
import { refusal } from './refusal.js';

// Without declared bounds `1e999999999` would be written out in full. Thirty places are what Prisma's Decimal keeps.
const DEFAULT_WHOLE_DIGITS = 300;
const DEFAULT_PLACES = 30;
/** PostgreSQL's own bound, past which a stored text is no number of its making. */
const MAX_STORED_EXPONENT = 131_072;

function readDecimal(input: unknown): DecimalParts {
  const parts = splitDecimal(numeral(input));
  if (!parts) throw refusal('invalidNumber');
  return parts;
}

function checkDigits(parts: DecimalParts, { digits, places, significantDigits }: TypeRules): void {
  const mostWhole = digits === undefined ? DEFAULT_WHOLE_DIGITS : digits - (places ?? 0);
  const mostPlaces = places ?? DEFAULT_PLACES;
  const sentPlaces = Math.max(0, -parts.exponent);
  if (wholeDigits(parts) > mostWhole) throw refusal('digits', { whole: mostWhole, digits: digits ?? mostWhole });
  if (sentPlaces > mostPlaces) throw refusal('places', { places: mostPlaces });
  if (digits !== undefined && wholeDigits(parts) + sentPlaces > digits) throw refusal('totalDigits', { digits });
  // Zeros before the point count, because SQLite turns a large whole float into the integer that it really is.
  const significant = Math.max(wholeDigits(parts), withoutTrailingZeros(parts).digits.length);
  if (significantDigits !== undefined && significant > significantDigits) {
    throw refusal('significantDigits', { significantDigits });
  }
}

function representer(places: number | undefined): (value: unknown) => string {
  const fraction = places === undefined ? '(?:\\.\\d*[1-9])?' : places === 0 ? '' : `\\.\\d{${places}}`;
  const finished = new RegExp(`^(?:0|-?[1-9]\\d*)${fraction}$`);
  return (value) => {
    const text = String(value);
    if (finished.test(text)) return text;
    const parts = splitDecimal(text.trim());
    // A database may hold `NaN`, and SQLite any text at all. Those are shown as they are.
    return parts && Math.abs(parts.exponent) <= MAX_STORED_EXPONENT ? formatDecimal(parts, places) : text;
  };
}

export function decimalType(rules: TypeRules): FieldType<string> {
  const { digits, places } = rules;
  if (digits !== undefined && places !== undefined && places > digits) {
    throw new StartupError(
      `The rule "places" (${places}) is above "digits" (${digits}), which includes them. Change one.`,
    );
  }
  const bounds = range(rules, {
    read: readDecimal,
    less: (left, right) => compareDecimals(left, right) < 0,
    show: (parts) => formatDecimal(parts),
  });
  return {
    kind: 'decimal',
    rules,
    scalar: 'Decimal',
    label: 'decimal',
    parse(input: unknown): string {
      const parts = readDecimal(input);
      checkDigits(parts, rules);
      return formatDecimal(bounds.check(parts), places);
    },
    represent: representer(places),
    jsonSchema: (direction) =>
      schema({
        type: direction === 'read' ? 'string' : ['string', 'number'],
        format: 'decimal',
        examples: [formatDecimal(bounds.min ?? bounds.max ?? readDecimal(0), places)],
      }),
  };
}
