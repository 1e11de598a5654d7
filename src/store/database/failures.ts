import type { ConstraintFailure, DatabaseFailure } from './contracts.js';
import { ofMysql } from './mysql/failures.js';
import type { ViolatedKey } from './mysql/unique-keys.js';

type DriverErrorKind =
  'unavailable' | 'statementTimeout' | 'transactionTimeout' | 'conflict' | 'badValue' | 'resultTooLarge';

/** A failure that no database reported: it could not be reached, or a transaction ran out of time or read a stale row. */
export class DriverError extends Error {
  override readonly name = 'DatabaseFault';

  constructor(
    readonly kind: DriverErrorKind,
    description: string,
    cause?: unknown,
  ) {
    super(description, { cause });
  }
}

export const staleRead = (): DriverError =>
  new DriverError('conflict', 'Another write changed a row that this one had read.');

/** The fields that we read of pg's, libsql's, mariadb's and Prisma's errors. */
interface ErrorFields {
  readonly name?: unknown;
  readonly code?: unknown;
  readonly message?: string;
  readonly severity?: unknown;
  readonly detail?: string;
  readonly constraint?: string;
  readonly schema?: string;
  readonly table?: string;
  readonly column?: string;
  readonly rawCode?: unknown;
  readonly errno?: unknown;
  readonly uniqueKey?: ViolatedKey;
  readonly sqlState?: unknown;
  readonly sqlMessage?: string | null;
  readonly meta?: { readonly driverAdapterError?: unknown };
}

const ORIGINAL = Symbol('original error');

/** Prisma's adapters drop the columns of a constraint, so their errors carry the database's own. */
export function withOriginal<Converted>(converted: Converted, original: unknown): Converted {
  if (converted === original || original === undefined) return converted;
  return Object.defineProperty(converted, ORIGINAL, { value: original });
}

/** Prisma replaces an error that has a code with one of its own, and keeps only `meta` of it. */
export function rethrowThroughPrisma(error: unknown): never {
  if (!(error instanceof Error) || !('code' in error) || 'meta' in error) throw error;
  throw Object.assign(error, { meta: { driverAdapterError: withOriginal({}, { ...error, message: error.message }) } });
}

/** From `Key (a, "b c")=(1, 2) already exists.`, in any language. An index on expressions has no columns. */
function keyColumns(detail = ''): string[] {
  const name = /"(?:[^"]|"")*"|[^\s",()]+/g;
  const list = new RegExp(`^[^(]*\\(((?:${name.source})(?:, (?:${name.source}))*)\\)=\\(`).exec(detail)?.[1];
  return (list?.match(name) ?? []).map((text) => text.replace(/^"|"$/g, '').replaceAll('""', '"'));
}

function ofPostgresql(code: string, reported: ErrorFields): DatabaseFailure | undefined {
  const { detail, constraint: name, schema, table, column } = reported;
  if (code === '23505') return { kind: 'unique', name, schema, table, columns: keyColumns(detail) };
  if (code === '23502') return { kind: 'notNull', table, columns: column === undefined ? [] : [column] };
  if (/^(23|27|44|P0001)/.test(code)) return { kind: 'constraint', name, schema, table, columns: [] };
  // 54000 is a value too large for an index.
  if (/^(22|54000)/.test(code)) return { kind: 'badValue' };
  if (/^(40001|40P01|55P03)/.test(code)) return { kind: 'conflict' };
  if (code === '57014') return { kind: 'statementTimeout' };
  if (code === '25P03') return { kind: 'transactionTimeout' };
  // 25006 is a write to a standby, as during a failover.
  if (/^(08(?!P01)|53|57P|58|25006)/.test(code)) return { kind: 'unavailable' };
  return undefined;
}

export const sqliteCodes = {
  busy: 5,
  locked: 6,
  readOnly: 8,
  ioError: 10,
  full: 13,
  cannotOpen: 14,
  tooBig: 18,
  constraint: 19,
  mismatch: 20,
  notNull: 1299,
  primaryKey: 1555,
  unique: 2067,
  rowId: 2579,
  dataType: 3091,
} as const;

/** SQLite's primary result code, if this is one of its errors. */
export function sqliteCode(error: unknown): number | undefined {
  const rawCode = (error as ErrorFields | undefined)?.rawCode;
  return typeof rawCode === 'number' ? rawCode & 0xff : undefined;
}

/** From `UNIQUE constraint failed: t.a, t.b`. */
function failedColumns(message = ''): { table?: string; columns: string[] } {
  const names = /constraint failed: (?!index ')(.*)$/s.exec(message)?.[1]?.split(', ') ?? [];
  const columns = names.map((name) => name.slice(name.indexOf('.') + 1));
  return { table: names[0]?.slice(0, names[0].indexOf('.')), columns };
}

function ofSqlite(code: number, { message = '' }: ErrorFields): DatabaseFailure | undefined {
  switch (code) {
    case sqliteCodes.unique:
    case sqliteCodes.primaryKey:
    case sqliteCodes.rowId:
      return { kind: 'unique', name: /failed: index '(.*)'$/s.exec(message)?.[1], ...failedColumns(message) };
    case sqliteCodes.notNull:
      return { kind: 'notNull', ...failedColumns(message) };
    case sqliteCodes.dataType:
      return { kind: 'badValue' };
  }
  switch (code & 0xff) {
    case sqliteCodes.constraint:
      return { kind: 'constraint', name: /CHECK constraint failed: (.*)$/s.exec(message)?.[1], columns: [] };
    case sqliteCodes.tooBig:
    case sqliteCodes.mismatch:
      return { kind: 'badValue' };
    case sqliteCodes.busy:
    case sqliteCodes.locked:
      return { kind: 'conflict' };
    case sqliteCodes.readOnly:
    case sqliteCodes.ioError:
    case sqliteCodes.full:
    case sqliteCodes.cannotOpen:
      return { kind: 'unavailable' };
  }
  return /^(integer overflow|LIKE or GLOB pattern too complex)/.test(message) ? { kind: 'badValue' } : undefined;
}

/** Failures that Prisma finds by itself. */
const prismaKinds: ReadonlyMap<unknown, 'constraint' | 'badValue' | 'transactionTimeout'> = new Map([
  ['P2014', 'constraint'],
  ['P2020', 'badValue'],
  ['P2028', 'transactionTimeout'],
  ['P2033', 'badValue'],
] as const);

/** What went wrong in the database, whichever path the statement took. Undefined for any other error. */
export function classifyFailure(error: unknown): DatabaseFailure | undefined {
  if (typeof error !== 'object' || error === null) return undefined;
  if (error instanceof DriverError) return { kind: error.kind };
  if (ORIGINAL in error) return classifyFailure(error[ORIGINAL]);
  const reported: ErrorFields = error;
  if (reported.meta?.driverAdapterError) return classifyFailure(reported.meta.driverAdapterError);
  if (typeof reported.rawCode === 'number') return ofSqlite(reported.rawCode, reported);
  if (typeof reported.severity === 'string') return ofPostgresql(String(reported.code), reported);
  if (typeof reported.errno === 'number' && typeof reported.sqlState === 'string')
    return ofMysql(reported.errno, reported.sqlState, reported.sqlMessage ?? '', reported.uniqueKey);
  const kind = reported.name === 'PrismaClientKnownRequestError' ? prismaKinds.get(reported.code) : undefined;
  return kind === 'constraint' ? { kind, columns: [] } : kind && { kind };
}

export const isConstraintFailure = (failure: DatabaseFailure | undefined): failure is ConstraintFailure =>
  failure !== undefined && 'columns' in failure;

/** Whether the values were the cause, so that others might be stored. */
export const refusesValues = (failure: DatabaseFailure | undefined): boolean =>
  failure?.kind === 'badValue' || isConstraintFailure(failure);
