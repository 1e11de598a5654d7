// Whether a field's type is the column's.
import type { Provider } from '../../models/metadata.js';
import { own } from '../../models/values.js';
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
  mysql: undefined as never, // TODO(mysql)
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
