// Values that the application's own code gives a column, which no field has validated.
import { DbNull, JsonNull } from '@prisma/client/runtime/client';
import { DAY_MS, keepMicroseconds } from '../fields/calendar.js';
import { splitDecimal } from '../fields/decimal-text.js';
import type { Column, ColumnType, Model } from '../models/metadata.js';
import { withPlaces } from './stored.js';

function asDate(value: unknown, { native }: Column): Date | undefined {
  const date = typeof value === 'string' ? keepMicroseconds(new Date(value), value) : value;
  if (!(date instanceof Date) || (date !== value && Number.isNaN(date.getTime()))) return undefined;
  const timeOfDay = ((date.getTime() % DAY_MS) + DAY_MS) % DAY_MS;
  if (native?.name === 'Date' && timeOfDay > 0) return new Date(date.getTime() - timeOfDay);
  return native?.name.match(/^Time(tz)?$/) && date.getTime() > DAY_MS ? new Date(timeOfDay) : date;
}

const only = (type: string) => (value: unknown) => (typeof value === type ? value : undefined);

/** Each returns undefined for a value that its type cannot take. They take what Prisma's client does. */
const converters: Readonly<Record<ColumnType, (value: unknown, column: Column) => unknown>> = {
  String: only('string'),
  Boolean: only('boolean'),
  Float: only('number'),
  Int: (value) => (Number.isFinite(value) || typeof value === 'bigint' ? Math.trunc(Number(value)) : undefined),
  BigInt: (value) => (/^-?\d+$/.test(String(value)) ? BigInt(String(value)) : undefined),
  Decimal: (value) => (splitDecimal(String(value)) || value === 'NaN' ? withPlaces(value) : undefined),
  DateTime: asDate,
  Json: (value) => (value === DbNull || value === JsonNull ? null : value),
  Bytes: (value) => (value instanceof Uint8Array ? value : undefined),
  Enum: (value, column) => column.enum?.values.find(({ name }) => name === value)?.name,
};

/** The value in the form that hooks see. One of another type is a bug in the application, and is never stored as text. */
export function columnValue(model: Model, column: Column, value: unknown): unknown {
  const refuse = (wanted: string): never => {
    throw new TypeError(
      `${model.name}.${column.name} takes ${wanted}, but the ${typeof value} given to it is not one.`,
    );
  };
  const convert = (item: unknown): unknown => {
    const converted = item === null ? null : converters[column.type](item, column);
    return converted === undefined ? refuse(`a value of ${column.enum?.name ?? column.type}`) : converted;
  };
  if (!column.list || value === null) return convert(value);
  return Array.isArray(value) ? value.map(convert) : refuse('a list');
}
