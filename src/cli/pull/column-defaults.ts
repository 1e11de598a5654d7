// Whether a field's default is the column's. One default has many spellings, and the user's is kept.

import { isDeepStrictEqual } from 'node:util';
import type { ColumnType } from '../../models/metadata.js';
import { providerTraits } from '../../models/providers.js';
import { jsonOrText } from '../../store/stored.js';
import { defaultOf } from '../init/defaults.js';
import { asCatalogued } from '../init/mysql-literals.js';
import type { PlannedField } from '../init/planned.js';
import { unsupportedSql } from './column-types.js';
import type { SchemaDocument } from './document.js';
import { enumValue } from './enums.js';
import type { Merge } from './merge.js';
import { argumentOf, attributeOf, itemsOf, type Member, textOf } from './syntax.js';

const CAST = /::(?:"[^"]*"|[\w .])+(?:\([\d, ]*\))?(?: with(?:out)? time zone)?(?:\[\])*/g;
const NOW = /^\(*(?:now\(\)|current_timestamp(?:\(\d\))?|cur(?:date|time)\(\d?\)|transaction_timestamp\(\))\)*$/i;

export const statedDefault = (member: Member): string | undefined =>
  argumentOf(attributeOf(member, '@default'), 'value', true);

/** The column's default, as a field of this member's type states it. */
export function wantedDefault(
  merge: Merge,
  document: SchemaDocument,
  member: Member,
  field: PlannedField,
): string | undefined {
  const choices = document.blockOf(member);
  const scalar = (choices ? 'Enum' : member.type) as ColumnType;
  const type = unsupportedSql(member) === undefined ? { scalar, list: member.modifier === '[]' } : undefined;
  const wanted = defaultOf({ ...field, type });
  if (wanted === undefined) return undefined;
  if (!wanted.startsWith('dbgenerated(')) return choices ? enumValue(document, choices, wanted)?.name : wanted;
  if (!merge.isDerived) return wanted;
  return scalar === 'DateTime' && NOW.test(field.column.default ?? '') ? 'now()' : undefined;
}

/** An expression without what PostgreSQL adds or drops when it stores one. */
function bare(sql: string): string {
  return sql
    .replace(CAST, '')
    .toLowerCase()
    .replace(/\b(?:interval|array)\b|\w+\.(?=[a-z_"])|[\s()[\]{}'"`]/g, '');
}

function isSameConstant(member: Member, isEnum: boolean, stated: string, sql: string, known?: string): boolean {
  const quoted = known ?? /^\(*'((?:[^']|'')*)'(?:::.*)?\)*$/s.exec(sql)?.[1]?.replaceAll("''", "'");
  const shown = (text: string): string => (known === undefined || known === text ? text : asCatalogued(text));
  const [ours, theirs] = [shown(textOf(stated) ?? stated), quoted ?? sql.replace(CAST, '').replace(/[()]/g, '')];
  if (member.modifier === '[]') return isEnum || member.type === 'DateTime' || bare(stated) === bare(sql);
  switch (member.type) {
    case 'String':
      return ours === theirs;
    case 'Json':
      return isDeepStrictEqual(jsonOrText(ours), jsonOrText(theirs));
    case 'DateTime':
    case 'Bytes':
      // The database spells these in its own way, so one constant is taken for the other.
      return /^\(?(?:[bx]?'|\d)/i.test(sql);
    default:
      return Number(ours) === Number(theirs);
  }
}

export function hasDefault(merge: Merge, document: SchemaDocument, member: Member, field: PlannedField): boolean {
  const stated = statedDefault(member);
  const sql = field.column.default;
  if (stated === wantedDefault(merge, document, member, field)) return true;
  if (field.column.numbered && providerTraits[merge.snapshot.provider].numbersIntegerKeys) return true;
  if (stated === undefined) return false;
  // Prisma makes these values itself, and `dbgenerated()` stands for whatever the database does.
  if (/^(?:(?:uuid|cuid|ulid|nanoid)\(|dbgenerated\(\s*\))/.test(stated)) return true;
  if (sql === undefined || stated === 'autoincrement()') return false;
  if (stated === 'now()') return NOW.test(sql);
  const choices = document.blockOf(member);
  const { defaultText } = field.column;
  const value = choices?.members.find(({ name }) => name === stated);
  if (value && defaultText !== undefined) return asCatalogued(document.storedName(value)) === defaultText;
  if (!stated.startsWith('dbgenerated(')) return isSameConstant(member, Boolean(choices), stated, sql, defaultText);
  const expression = textOf(itemsOf(stated)[0]) ?? '';
  // MySQL's catalogue garbles bytes, and gives them exactly only while the table has a row.
  if (/^(?:var)?binary\(/.test(field.column.sqlType) && [expression, sql].every((each) => /^(?:x?'|0x)/.test(each)))
    return true;
  return bare(expression) === bare(sql) || (NOW.test(expression) && NOW.test(sql));
}
