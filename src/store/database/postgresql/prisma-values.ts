// Prisma's adapter takes every time for UTC: it sends none with a zone, and drops the offset of those that it reads.
import type { SqlQuery } from '@prisma/driver-adapter-utils';
import type pg from 'pg';
// @ts-expect-error pg exports this file, but has no types for it.
import pgUtils from 'pg/lib/utils.js';
import type { SqlCommand, TextResult } from './batch.js';

/** How pg itself spells a parameter. */
export const { prepareValue } = pgUtils as {
  prepareValue(value: unknown): SqlCommand['values'][number];
};

const ZONED_TYPES = [1184, 1185];
const ZONED_TIME = /(\d{4,})-(\d\d)-(\d\d) (\d\d):(\d\d):(\d\d)(\.\d+)?([+-])(\d\d)(?::(\d\d))?(?::(\d\d))?( BC)?/g;

function withZone(value: unknown, type: SqlQuery['argTypes'][number] | undefined): unknown {
  if (Array.isArray(value) && type?.arity === 'list') return value.map((item) => withZone(item, type));
  if (!(value instanceof Date || (typeof value === 'string' && type?.scalarType === 'datetime'))) return value;
  const [day = '', time = ''] = new Date(value).toISOString().slice(0, -1).replace(/^\+0*/, '').split('T');
  if (type?.dbType === 'DATE') return day;
  // A column without a zone ignores it.
  return type?.dbType === 'TIME' || type?.dbType === 'TIMETZ' ? `${time}+00` : `${day} ${time}+00`;
}

/** The query, with its times as text that names their zone. */
export function withZonedTimes({ sql, args, argTypes }: SqlQuery): SqlQuery {
  return {
    sql,
    args: args.map((value, index) => withZone(value, argTypes[index])),
    argTypes: argTypes.map((type) => (type.scalarType === 'datetime' ? { ...type, scalarType: 'string' } : type)),
  };
}

/** The text of a `timestamptz`, or of an array of them, as a session in UTC would give it. */
function inUtc(text: string): string {
  return text.replace(ZONED_TIME, (whole, ...parts: (string | undefined)[]) => {
    const part = (index: number): number => Number(parts[index] ?? 0);
    const offset = (parts[7] === '-' ? -1 : 1) * (part(8) * 3600 + part(9) * 60 + part(10));
    if (offset === 0) return whole;
    const date = new Date(0);
    date.setUTCFullYear(parts[11] ? 1 - part(0) : part(0), part(1) - 1, part(2));
    date.setUTCHours(part(3), part(4), part(5) - offset);
    if (Number.isNaN(date.getTime())) return whole;
    const year = date.getUTCFullYear();
    const rest = date.toISOString().slice(-20, -5).replace('T', ' ');
    return `${String(year < 1 ? 1 - year : year).padStart(4, '0')}${rest}${parts[6] ?? ''}+00${year < 1 ? ' BC' : ''}`;
  });
}

/** What pg would give Prisma's adapter for this result. */
export function parseResult({ fields, rows, tag }: TextResult, types: pg.CustomTypesConfig): Partial<pg.QueryResult> {
  const parsers = fields.map(({ dataTypeID }): ((text: string) => unknown) => {
    const parse: (text: string) => unknown = types.getTypeParser(dataTypeID, 'text');
    return ZONED_TYPES.includes(dataTypeID) ? (text) => parse(inUtc(text)) : parse;
  });
  return {
    fields,
    rows: rows.map((row) => row.map((text, index) => (text === null ? null : parsers[index]?.(text)))),
    rowCount: Number(/ (\d+)$/.exec(tag)?.[1] ?? 0),
  };
}
