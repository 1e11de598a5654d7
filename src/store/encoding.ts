// From a value as hooks see it to the parameter that writes it.
import type { Column, Model } from '../models/metadata.js';
import type { Executor, Parameter } from './database/contracts.js';
import type { Dialect } from './dialects/dialect.js';
import { toStored } from './stored.js';

export type Encoder = (column: Column, value: unknown) => Parameter;

export async function encoderOf(dialect: Dialect, executor: Executor, model: Model): Promise<Encoder> {
  const timeFormats = await dialect.timeFormats(executor, model);
  const encodeItem: Encoder = (column, value) => {
    const stored = toStored(column, value);
    const format = stored === null ? undefined : timeFormats.get(column);
    return format ? format(stored as string) : dialect.encode(column, stored);
  };
  return (column, value) => {
    if (column.list)
      return Array.isArray(value) ? dialect.encodeList(value.map((item) => encodeItem(column, item))) : null;
    // A required Json column has no other null than JSON's.
    return value === null && column.type === 'Json' && !column.nullable ? 'null' : encodeItem(column, value);
  };
}
