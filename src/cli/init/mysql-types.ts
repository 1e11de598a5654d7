import { tokensOf } from '../../models/migrations/mysql/syntax.js';
import { own } from '../../models/values.js';
import type { ValueType } from './catalogue.js';
import { literalText } from './mysql-literals.js';

const integers: Record<string, string> = {
  tinyint: 'TinyInt',
  smallint: 'SmallInt',
  mediumint: 'MediumInt',
  int: 'Int',
  bigint: 'BigInt',
};

const plainTypes: Record<string, ValueType> = {
  float: { scalar: 'Float', native: 'Float' },
  double: { scalar: 'Float' },
  year: { scalar: 'Int', native: 'Year' },
  date: { scalar: 'DateTime', native: 'Date' },
  json: { scalar: 'Json' },
  tinytext: { scalar: 'String', native: 'TinyText' },
  text: { scalar: 'String', native: 'Text' },
  mediumtext: { scalar: 'String', native: 'MediumText' },
  longtext: { scalar: 'String', native: 'LongText' },
  tinyblob: { scalar: 'Bytes', native: 'TinyBlob' },
  blob: { scalar: 'Bytes', native: 'Blob' },
  mediumblob: { scalar: 'Bytes', native: 'MediumBlob' },
  longblob: { scalar: 'Bytes' },
  // Prisma lacks these, and would take no `Unsupported` column as a key.
  uuid: { scalar: 'String', native: 'Char(36)', format: 'uuid' },
  inet4: { scalar: 'String', native: 'VarChar(15)', format: 'address' },
  inet6: { scalar: 'String', native: 'VarChar(45)', format: 'address' },
  set: { scalar: 'String', format: 'set' },
};

const sizedTypes: Record<string, readonly [ValueType['scalar'], string]> = {
  char: ['String', 'Char'],
  varchar: ['String', 'VarChar'],
  binary: ['Bytes', 'Binary'],
  varbinary: ['Bytes', 'VarBinary'],
  bit: ['Bytes', 'Bit'],
  decimal: ['Decimal', 'Decimal'],
  datetime: ['DateTime', 'DateTime'],
  timestamp: ['DateTime', 'Timestamp'],
  time: ['DateTime', 'Time'],
};

export const baseType = (sqlType: string): string => /^\w*/.exec(sqlType)?.[0] ?? '';

/** MySQL 8 forgets the width of an unsigned one, so that is a number on both servers. */
export const isFlagType = (sqlType: string): boolean => sqlType === 'tinyint(1)';

/** The servers take such a column's default only as an expression, and index only its beginning. */
export const isLongType = (sqlType: string): boolean => /(text|blob|json)$/.test(baseType(sqlType));

export function enumLabels(sqlType: string): string[] | undefined {
  return baseType(sqlType) === 'enum' ? tokensOf(sqlType).flatMap(({ text }) => literalText(text) ?? []) : undefined;
}

/** For any column but an enum. A `tinyint(1)` is a number here. Absent when it cannot be served. */
export function mysqlType(sqlType: string): ValueType | undefined {
  const base = baseType(sqlType);
  const integer = own(integers, base);
  if (integer) {
    const scalar = base === 'bigint' ? 'BigInt' : 'Int';
    if (/\bunsigned\b/.test(sqlType)) return { scalar, native: `Unsigned${integer}` };
    return integer === scalar ? { scalar } : { scalar, native: integer };
  }
  if (sqlType === 'bit(1)') return { scalar: 'Boolean', native: 'Bit(1)' };
  const sized = own(sizedTypes, base);
  const size = /^\w+\(([\d,]+)\)/.exec(sqlType)?.[1]?.replace(',', ', ') ?? '0';
  return sized ? { scalar: sized[0], native: `${sized[1]}(${size})` } : own(plainTypes, base);
}
