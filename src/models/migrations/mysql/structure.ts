// The tables that a Prisma schema stands for on MySQL. Prisma's WebAssembly engine, which says so elsewhere, refuses MySQL.
import type { PrismaIndex } from '../../generator/datamodel.js';
import { DERIVED_MARK } from '../../generator/derive-mysql.js';
import { datasourceSetting } from '../../generator/schema-text.js';
import type { Column, ColumnType, Model, Relation } from '../../metadata.js';
import { quoteName } from '../connection.js';
import type { SqlColumn, SqlKey, SqlTable, Structure } from '../plan/structure.js';
import { readStoredModels, type StoredModels } from './stored-models.js';
import { literal } from './syntax.js';

const PRISMA_COLLATION = 'utf8mb4_unicode_ci';
/** Case, accents and trailing spaces count. The servers name that differently, and each skips the other's comment. */
const EXACT_COLLATION = '/*!80017 COLLATE utf8mb4_0900_bin */ /*M! COLLATE utf8mb4_nopad_bin */';
const LONGEST_NAME = 64;

const defaultTypes: Record<Exclude<ColumnType, 'Enum'>, string> = {
  String: 'VARCHAR(191)',
  Int: 'INTEGER',
  BigInt: 'BIGINT',
  Float: 'DOUBLE',
  Decimal: 'DECIMAL(65, 30)',
  Boolean: 'BOOLEAN',
  DateTime: 'DATETIME(3)',
  Json: 'JSON',
  Bytes: 'LONGBLOB',
};

function typeOf({ type, native, enum: members }: Column): string {
  if (type === 'Enum') return `ENUM(${members?.values.map(({ dbName }) => literal(dbName)).join(', ')})`;
  if (!native) return defaultTypes[type];
  if (native.name === 'Unsupported') return native.args[0] as string;
  if (type === 'Boolean' && native.name === 'TinyInt') return defaultTypes.Boolean;
  const [, unsigned, name = ''] = /^(Unsigned)?(.*)/.exec(native.name) ?? [];
  const size = native.args.length > 0 ? `(${native.args.join(', ')})` : '';
  return `${name === 'Int' ? 'INTEGER' : name.toUpperCase()}${size}${unsigned ? ' UNSIGNED' : ''}`;
}

function valueSql(column: Column, value: unknown): string {
  if (column.type === 'Enum') return literal(column.enum?.values.find(({ name }) => name === value)?.dbName ?? '');
  if (column.type === 'Json') return literal(JSON.stringify(value));
  if (column.type === 'Bytes') return `X'${Buffer.from(String(value), 'base64').toString('hex')}'`;
  if (column.type !== 'DateTime') return column.type === 'String' ? literal(String(value)) : String(value);
  const [day = '', time = ''] = new Date(String(value)).toISOString().slice(0, -1).split('T');
  return literal({ Date: day, Time: time }[column.native?.name ?? ''] ?? `${day} ${time}`);
}

function defaultOf(column: Column, type: string): string | undefined {
  const stated = column.default;
  if (!stated) return undefined;
  if ('value' in stated) {
    const value = valueSql(column, stated.value);
    // MySQL takes the default of a long type only as an expression.
    return /^\w*(?:TEXT|BLOB|JSON)/.test(type) ? `(${value})` : value;
  }
  if (stated.generator === 'dbgenerated') return stated.args && String(stated.args[0]);
  if (stated.generator !== 'now') return undefined;
  const now = `CURRENT_TIMESTAMP(${/\((\d)\)/.exec(type)?.[1] ?? 0})`;
  return /^(?:DATETIME|TIMESTAMP)/.test(type) ? now : `(${type === 'DATE' ? 'CURRENT_DATE' : now})`;
}

function columnOf(column: Column): SqlColumn {
  const type = typeOf(column);
  return {
    name: column.dbName,
    type,
    isRequired: !column.nullable,
    isNumbered:
      column.default !== undefined && 'generator' in column.default && column.default.generator === 'autoincrement',
    default: defaultOf(column, type),
    holds: column.native?.name === 'Unsupported' ? undefined : column.type,
    labels: column.enum?.values.map(({ dbName }) => dbName),
  };
}

const dbNames = ({ columns }: Model, names: readonly string[]): string[] =>
  names.map((name) => columns[name]?.dbName ?? name);

/** As Prisma names a key, so that its CLI finds no difference. It counts bytes, and keeps whole characters. */
function keyName(parts: readonly string[], suffix: string): string {
  const bytes = Buffer.from(parts.join('_')).subarray(0, LONGEST_NAME - suffix.length - 1);
  return `${bytes.toString().replace(/\uFFFD$/, '')}_${suffix}`;
}

/** The `tail` has its names in double quotes, where renames look for them. */
function indexOf(model: Model, { type, dbName, fields }: PrismaIndex): SqlKey {
  const columns = fields.flatMap(({ name }) => dbNames(model, [name]));
  const parts = fields.map(
    ({ length, sortOrder }, index) =>
      `${quoteName(columns[index] as string)}${length ? `(${length})` : ''}${sortOrder === 'desc' ? ' DESC' : ''}`,
  );
  const tail = `${type === 'fulltext' ? 'FULLTEXT' : ''}(${parts.join(', ')})`;
  if (type === 'id') return { kind: 'primary key', columns, tail };
  const name = dbName ?? keyName([model.table, ...columns], type === 'unique' ? 'key' : 'idx');
  return { kind: type === 'unique' ? 'unique' : 'index', name, columns, tail };
}

const actionSql = (action: string): string => action.replace(/(?<=.)[A-Z]/, ' $&').toUpperCase();

function foreignKeyOf({ datamodel, models, foreignKeyNames }: StoredModels, model: Model, relation: Relation): SqlKey {
  const target = models[relation.target] as Model;
  const columns = dbNames(model, relation.from);
  const isOptional = relation.from.every((name) => model.columns[name]?.nullable);
  const { fields = [] } = datamodel.models.find(({ name }) => name === model.name) ?? {};
  const onUpdate = fields.find(({ name }) => name === relation.name)?.relationOnUpdate ?? 'Cascade';
  const onDelete = relation.onDelete ?? (isOptional ? 'SetNull' : 'Restrict');
  return {
    kind: 'foreign key',
    name: foreignKeyNames.get(`${model.name}.${relation.name}`) ?? keyName([model.table, ...columns], 'fkey'),
    columns,
    target: { schema: undefined, name: target.table, columns: dbNames(target, relation.to) },
    tail: `ON DELETE ${actionSql(onDelete)} ON UPDATE ${actionSql(onUpdate)}`,
  };
}

function joinTable(name: string, first: Model, second: Model): SqlTable {
  const ends = Object.entries({ A: first, B: second }).map(([column, { table, columns, key }]) => ({
    column,
    table,
    referenced: columns[key?.columns[0] ?? ''] as Column,
  }));
  const links = ends.map(
    ({ column, table, referenced }): SqlKey => ({
      kind: 'foreign key',
      name: keyName([name], `${column}_fkey`),
      columns: [column],
      target: { schema: undefined, name: table, columns: [referenced.dbName] },
      tail: 'ON DELETE CASCADE ON UPDATE CASCADE',
    }),
  );
  return {
    name,
    columns: ends.map(({ column, referenced }) => columnOf({ ...referenced, dbName: column, default: undefined })),
    keys: [
      { kind: 'unique', name: keyName([name], 'AB_unique'), columns: ['A', 'B'], tail: '("A", "B")' },
      { kind: 'index', name: keyName([name], 'B_index'), columns: ['B'], tail: '("B")' },
      ...links,
    ],
  };
}

export function mysqlStructure(schema: string): Structure {
  const stored = readStoredModels(schema);
  const { datamodel, models } = stored;
  const tables = Object.values(models).flatMap((model): SqlTable[] => {
    if (model.view) return [];
    const relations = Object.values(model.relations).filter(({ target }) => !models[target]?.view);
    const keys = [
      ...datamodel.indexes.filter((index) => index.model === model.name).map((index) => indexOf(model, index)),
      ...relations.filter(({ owner }) => owner).map((relation) => foreignKeyOf(stored, model, relation)),
    ];
    const joins = relations.flatMap(({ joinTable: join, target }) =>
      join?.own === 'A' ? joinTable(join.name, model, models[target] as Model) : [],
    );
    return [{ name: model.table, columns: Object.values(model.columns).map(columnOf), keys }, ...joins];
  });
  const hasForeignKeys = datasourceSetting(schema, 'relationMode')?.text !== 'prisma';
  const collation = schema.includes(DERIVED_MARK) ? EXACT_COLLATION : `COLLATE ${PRISMA_COLLATION}`;
  return {
    tables: tables.map((table) => ({
      ...table,
      keys: table.keys.filter(({ target }) => hasForeignKeys || !target),
      options: `DEFAULT CHARACTER SET utf8mb4 ${collation}`,
    })),
    enums: [],
    preamble: [],
  };
}
