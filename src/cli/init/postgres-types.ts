import { isServedAsText } from '../../models/text-types.js';
import { own } from '../../models/values.js';
import { isEnumName, type ValueType } from './catalogue.js';

export interface TypeRow {
  readonly id: number;
  readonly schema: string;
  readonly name: string;
  /** The type under a domain, with its modifier. */
  readonly base: number;
  readonly modifier: number;
  /** The type of an array's items. */
  readonly element: number;
  readonly labels: string[] | null;
  /** The models have it as an enum, with names of their own for its labels. */
  readonly isModelled?: boolean;
}

export const typesQuery = `
  select t.oid as id, n.nspname as schema, t.typname as name, t.typbasetype as base, t.typtypmod as modifier,
    case when t.typcategory = 'A' and t.typlen = -1 then t.typelem else 0 end as element,
    (select json_agg(enumlabel order by enumsortorder) from pg_enum where enumtypid = t.oid) as labels
  from pg_type t join pg_namespace n on n.oid = t.typnamespace`;

const plainTypes: Record<string, ValueType> = {
  bool: { scalar: 'Boolean' },
  int2: { scalar: 'Int', native: 'SmallInt' },
  int4: { scalar: 'Int' },
  int8: { scalar: 'BigInt' },
  oid: { scalar: 'Int', native: 'Oid' },
  float4: { scalar: 'Float', native: 'Real' },
  float8: { scalar: 'Float' },
  money: { scalar: 'Decimal', native: 'Money' },
  text: { scalar: 'String' },
  name: { scalar: 'String' },
  citext: { scalar: 'String', native: 'Citext' },
  uuid: { scalar: 'String', native: 'Uuid' },
  inet: { scalar: 'String', native: 'Inet' },
  xml: { scalar: 'String', native: 'Xml' },
  date: { scalar: 'DateTime', native: 'Date' },
  json: { scalar: 'Json', native: 'Json' },
  jsonb: { scalar: 'Json' },
  bytea: { scalar: 'Bytes' },
};

const textTypes: Record<string, string> = { varchar: 'VarChar', bpchar: 'Char' };
const bitTypes: Record<string, string> = { bit: 'Bit', varbit: 'VarBit' };
const timeTypes: Record<string, string> = {
  timestamp: 'Timestamp',
  timestamptz: 'Timestamptz',
  time: 'Time',
  timetz: 'Timetz',
};

/** PostgreSQL adds this to the lengths and digits in a modifier, which is -1 when there are none. */
const header = 4;

function decimalType(modifier: number): ValueType {
  const digits = (modifier - header) >> 16;
  const places = (modifier - header) & 0xffff;
  return { scalar: 'Decimal', native: modifier < 0 || places > digits ? 'Decimal' : `Decimal(${digits}, ${places})` };
}

function builtInType(name: string, modifier: number): ValueType | undefined {
  const sized = (native: string, size: number): string => (modifier < 0 ? native : `${native}(${size})`);
  const [text, bit, time] = [own(textTypes, name), own(bitTypes, name), own(timeTypes, name)];
  if (text) return { scalar: 'String', native: sized(text, modifier - header) };
  if (bit) return { scalar: 'String', native: sized(bit, modifier) };
  if (time) return { scalar: 'DateTime', native: `${time}(${modifier < 0 ? 6 : modifier})` };
  if (isServedAsText(name)) return { scalar: 'String', unsupported: name };
  return name === 'numeric' ? decimalType(modifier) : own(plainTypes, name);
}

function enumType({ schema, name, isModelled }: TypeRow, labels: readonly string[]): ValueType {
  return isModelled || labels.every(isEnumName)
    ? { scalar: 'Enum', enum: { schema, name, labels } }
    : { scalar: 'String', choices: labels };
}

/** Absent when it cannot be served. */
export function postgresType(types: ReadonlyMap<number, TypeRow>, id: number, modifier: number): ValueType | undefined {
  const type = types.get(id);
  if (!type) return undefined;
  if (type.base) return postgresType(types, type.base, type.modifier);
  if (type.labels) return enumType(type, type.labels);
  if (type.element) {
    const item = postgresType(types, type.element, modifier);
    // Prisma cannot read an array of an enum as an array of text.
    return item && !item.list && !item.choices && !item.unsupported ? { ...item, list: true } : undefined;
  }
  return type.schema === 'pg_catalog' || type.name === 'citext' ? builtInType(type.name, modifier) : undefined;
}
