// Whether a field's type is the column's.
import type { Provider } from '../../models/metadata.js';
import { own } from '../../models/values.js';
import { enumLabels, isFlagType } from '../init/mysql-types.js';
import type { PlannedField } from '../init/planned.js';
import type { SchemaDocument } from './document.js';
import { itemsOf, type Member, textOf } from './syntax.js';

/** What Prisma makes on PostgreSQL of a type that has no `@db.*`, and of such a type without its size. */
const implied: Readonly<Record<string, string>> = {
  String: 'Text',
  Int: 'Integer',
  Float: 'DoublePrecision',
  Decimal: 'Decimal(65,30)',
  DateTime: 'Timestamp(3)',
  Json: 'JsonB',
  Bytes: 'ByteA',
};

function nativeType(scalar: string, native: string | undefined): string {
  return (native ?? own(implied, scalar) ?? scalar)
    .replace(/\s/g, '')
    .replace(/^(Time|Timetz|Timestamp|Timestamptz)$/, '$1(6)')
    .replace(/^(Char|Bit)$/, '$1(1)');
}

const impliedOnMysql: Readonly<Record<string, string>> = {
  String: 'VarChar(191)',
  Float: 'Double',
  Decimal: 'Decimal(65,30)',
  DateTime: 'DateTime(3)',
  Bytes: 'LongBlob',
};

function mysqlNative(scalar: string, native: string | undefined): string {
  return (native ?? own(impliedOnMysql, scalar) ?? scalar)
    .replace(/\s/g, '')
    .replace(/^(Time|DateTime|Timestamp)$/, '$1(0)')
    .replace(/^Decimal$/, 'Decimal(10,0)');
}

/** The native type in the PostgreSQL models from which a column's own is derived, or else the nearest. */
export function sourceNative(native: string | undefined): string | undefined {
  const renamed = native
    ?.replace(/^DateTime/, 'Timestamp')
    .replace(/^Float$/, 'Real')
    .replace(/^(Unsigned)?TinyInt$|^Year$/, 'SmallInt');
  return /^(VarChar|Char|Decimal|SmallInt|Real|Date|Time|Timestamp)\b/.test(renamed ?? '') ? renamed : undefined;
}

function plainSql(sqlType: string): string {
  return sqlType
    .toLowerCase()
    .replace(/["\s]/g, '')
    .replace(/^\w+\./, '');
}

export function unsupportedSql({ type }: Member): string | undefined {
  return type.startsWith('Unsupported(') ? textOf(itemsOf(type)[0]) : undefined;
}

type TypeMatcher = (document: SchemaDocument, member: Member, field: PlannedField) => boolean;

const fits: Record<Provider, TypeMatcher> = {
  mysql(document, member, { type, column }) {
    if (!type) return false;
    if (document.blockOf(member)) return type.enum !== undefined && document.enum(type.enum)?.name === member.type;
    const stated = mysqlNative(member.type, document.nativeType(member));
    // The rows decide between these, and new rows are no change of a type.
    if (isFlagType(column.sqlType)) return stated === 'TinyInt' || stated === 'Boolean';
    if (enumLabels(column.sqlType) || type.format) return member.type === 'String';
    // MariaDB keeps JSON as text, and the check that tells it apart is the user's to leave out.
    if (/^(json|longtext)$/.test(column.sqlType) && /^(Json|LongText)$/.test(stated)) return true;
    const isFlag = member.type === 'Boolean' && type.scalar === 'Int';
    return (member.type === type.scalar || isFlag) && stated === mysqlNative(type.scalar, type.native);
  },
  postgresql(document, member, { type }) {
    if (!type || type.unsupported || Boolean(type.list) !== (member.modifier === '[]')) return false;
    if (type.enum) return document.enum(type.enum)?.name === member.type;
    const native = nativeType(member.type, document.nativeType(member));
    return member.type === type.scalar && native === nativeType(type.scalar, type.native);
  },
  sqlite(document, member, { type, column }) {
    const scalar = document.blockOf(member) ? 'Enum' : member.type;
    return scalar === type?.scalar || (column.alsoSuits ?? []).some((each) => each === scalar);
  },
};

export function hasType(provider: Provider, document: SchemaDocument, member: Member, field: PlannedField): boolean {
  const sql = unsupportedSql(member);
  if (sql === undefined) return fits[provider](document, member, field);
  const stated = plainSql(sql + (member.modifier === '[]' ? '[]' : ''));
  return [field.column.sqlType, field.type?.unsupported].some(
    (each) => each !== undefined && plainSql(each) === stated,
  );
}
