import type { Column, Provider } from '../models/metadata.js';
import { providerTraits } from '../models/providers.js';
import { createType } from './create-type.js';
import type { TypeKind, TypeRules } from './field-type.js';

export interface ImpliedType {
  readonly kind: TypeKind;
  readonly rules: TypeRules;
}

const LARGEST_REAL = 3.4028234e38;

function textColumn({ native, default: preset }: Column): ImpliedType {
  if (native?.name === 'Uuid') return { kind: 'uuid', rules: {} };
  if (native?.name === 'Unsupported') return { kind: 'text', rules: {} };
  const length = native?.args[0] ?? (native?.name === 'Char' || native?.name === 'Bit' ? 1 : undefined);
  const blankByDefault = preset !== undefined && 'value' in preset && preset.value === '';
  return {
    kind: 'text',
    rules: { ...(length !== undefined && { maxLength: Number(length) }), ...(blankByDefault && { allowBlank: true }) },
  };
}

const integerBits: Readonly<Record<string, number>> = { TinyInt: 8, SmallInt: 16, MediumInt: 24 };

function integerRules({ native }: Column): TypeRules {
  if (native?.name === 'Oid') return { min: 0, max: 2 ** 32 - 1 };
  if (native?.name === 'Year') return { min: 1901, max: 2155 };
  const [, unsigned, name = ''] = /^(Unsigned)?(.*)/.exec(native?.name ?? '') ?? [];
  const count = 2 ** (integerBits[name] ?? 32);
  return unsigned ? { min: 0, max: count - 1 } : { min: -count / 2, max: count / 2 - 1 };
}

function decimalRules({ native }: Column): TypeRules {
  // Prisma's own column is (65, 30). Its places are left undeclared, so that 1.5 does not read with thirty.
  if (!native) return { digits: 35 };
  if (native.name === 'Money') return { digits: 18, places: 2 };
  const [digits, places = 0] = native.args.map(Number);
  return digits === undefined ? {} : { digits, places };
}

function timeKind({ native }: Column): TypeKind {
  if (native?.name === 'Date') return 'date';
  return native?.name === 'Time' || native?.name === 'Timetz' ? 'time' : 'dateTime';
}

function itemType(column: Column, provider?: Provider): ImpliedType {
  switch (column.type) {
    case 'String':
      return textColumn(column);
    case 'Int':
      return { kind: 'integer', rules: integerRules(column) };
    case 'BigInt':
      return {
        kind: 'bigInteger',
        rules:
          column.native?.name === 'UnsignedBigInt'
            ? { min: 0n, max: 2n ** 64n - 1n }
            : { min: -(2n ** 63n), max: 2n ** 63n - 1n },
      };
    case 'Float':
      return {
        kind: 'float',
        rules: /^(Real|Float)$/.test(column.native?.name ?? '') ? { min: -LARGEST_REAL, max: LARGEST_REAL } : {},
      };
    case 'Decimal': {
      const significantDigits = provider && providerTraits[provider].significantDigits;
      return { kind: 'decimal', rules: { ...decimalRules(column), ...(significantDigits && { significantDigits }) } };
    }
    case 'Boolean':
      return { kind: 'boolean', rules: {} };
    case 'DateTime':
      return { kind: timeKind(column), rules: {} };
    case 'Json':
      return { kind: 'json', rules: {} };
    case 'Bytes':
      return { kind: 'bytes', rules: {} };
    case 'Enum':
      return {
        kind: 'choice',
        rules: { choices: column.enum?.values.map(({ name }) => name), enumName: column.enum?.name },
      };
  }
}

/** The type and the rules that a column implies, with the limits of a database if one is given. */
export function columnType(column: Column, provider?: Provider): ImpliedType {
  const item = itemType(column, provider);
  return column.list ? { kind: 'list', rules: { child: createType(item.kind, item.rules) } } : item;
}
