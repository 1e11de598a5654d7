// The tables that a Prisma schema stands for on MySQL. Prisma's WebAssembly engine, which says so elsewhere, refuses MySQL.
import { type Datamodel, type PrismaField, type PrismaIndex, readDatamodel } from '../../generator/datamodel.js';
import { describeModels } from '../../generator/describe.js';
import type { Column, ColumnType, Model, Relation } from '../../metadata.js';

export const backquote = (name: string): string => `\`${name.replaceAll('`', '``')}\``;
const quoted = (text: string): string => `'${text.replace(/['\\]/g, '$&$&')}'`;
const listed = (names: readonly string[]): string => names.map(backquote).join(', ');

const TABLE_OPTIONS = 'DEFAULT CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci';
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
  if (type === 'Enum') return `ENUM(${members?.values.map(({ dbName }) => quoted(dbName)).join(', ')})`;
  if (!native) return defaultTypes[type];
  if (native.name === 'Unsupported') return native.args[0] as string;
  const [, unsigned, name = ''] = /^(Unsigned)?(.*)/.exec(native.name) ?? [];
  const size = native.args.length > 0 ? `(${native.args.join(', ')})` : '';
  return `${name === 'Int' ? 'INTEGER' : name.toUpperCase()}${size}${unsigned ? ' UNSIGNED' : ''}`;
}

function literalOf(column: Column, value: unknown): string {
  if (column.type === 'Enum') return quoted(column.enum?.values.find(({ name }) => name === value)?.dbName ?? '');
  if (column.type === 'Json') return quoted(JSON.stringify(value));
  if (column.type === 'Bytes') return `X'${Buffer.from(String(value), 'base64').toString('hex')}'`;
  if (column.type !== 'DateTime') return column.type === 'String' ? quoted(String(value)) : String(value);
  const [day = '', time = ''] = new Date(String(value)).toISOString().slice(0, -1).split('T');
  return quoted({ Date: day, Time: time }[column.native?.name ?? ''] ?? `${day} ${time}`);
}

function defaultOf(column: Column, type: string): string {
  const stated = column.default;
  if (!stated) return '';
  if ('value' in stated) {
    const literal = literalOf(column, stated.value);
    // MySQL takes the default of a long type only as an expression.
    return /TEXT|BLOB|JSON/.test(type) && column.type !== 'Enum' ? ` DEFAULT (${literal})` : ` DEFAULT ${literal}`;
  }
  if (stated.generator === 'autoincrement') return ' AUTO_INCREMENT';
  if (stated.generator === 'dbgenerated') return stated.args ? ` DEFAULT ${stated.args[0]}` : '';
  if (stated.generator !== 'now') return '';
  const now = `CURRENT_TIMESTAMP(${/\((\d)\)/.exec(type)?.[1] ?? 0})`;
  return /^(DATETIME|TIMESTAMP)/.test(type) ? ` DEFAULT ${now}` : ` DEFAULT (${now})`;
}

function columnSql(column: Column): string {
  const type = typeOf(column);
  return `${backquote(column.dbName)} ${type} ${column.nullable ? 'NULL' : 'NOT NULL'}${defaultOf(column, type)}`;
}

const dbNames = ({ columns }: Model, names: readonly string[]): string[] =>
  names.map((name) => columns[name]?.dbName ?? name);

/** As Prisma names a key, so that its CLI finds no difference. */
const keyName = (table: string, columns: readonly string[], suffix: string): string =>
  `${[table, ...columns].join('_').slice(0, LONGEST_NAME - suffix.length - 1)}_${suffix}`;

function indexSql(model: Model, { type, dbName, fields }: PrismaIndex): string {
  const names = dbNames(
    model,
    fields.map(({ name }) => name),
  );
  const parts = fields.map(
    ({ length, sortOrder }, index) =>
      `${backquote(names[index] as string)}${length ? `(${length})` : ''}${sortOrder === 'desc' ? ' DESC' : ''}`,
  );
  if (type === 'id') return `PRIMARY KEY (${parts.join(', ')})`;
  const name = dbName ?? keyName(model.table, names, type === 'unique' ? 'key' : 'idx');
  return `${type === 'normal' ? '' : `${type.toUpperCase()} `}INDEX ${backquote(name)}(${parts.join(', ')})`;
}

const tableSql = (table: string, lines: readonly string[]): string =>
  `CREATE TABLE ${backquote(table)} (\n    ${lines.join(',\n    ')}\n) ${TABLE_OPTIONS}`;

const actionSql = (action: string): string => action.replace(/(?<=.)[A-Z]/, ' $&').toUpperCase();

interface ForeignKey {
  readonly table: string;
  readonly name: string;
  readonly columns: readonly string[];
  readonly target: Model;
  readonly referenced: readonly string[];
  readonly onDelete: string;
  readonly onUpdate: string;
}

const foreignKeySql = ({ table, name, columns, target, referenced, onDelete, onUpdate }: ForeignKey): string =>
  `ALTER TABLE ${backquote(table)} ADD CONSTRAINT ${backquote(name)} FOREIGN KEY (${listed(columns)}) ` +
  `REFERENCES ${backquote(target.table)}(${listed(dbNames(target, referenced))}) ` +
  `ON DELETE ${actionSql(onDelete)} ON UPDATE ${actionSql(onUpdate)}`;

function foreignKeyOf(model: Model, relation: Relation, target: Model, field: PrismaField | undefined): ForeignKey {
  const columns = dbNames(model, relation.from);
  const isOptional = relation.from.every((name) => model.columns[name]?.nullable);
  return {
    table: model.table,
    name: keyName(model.table, columns, 'fkey'),
    columns,
    target,
    referenced: relation.to,
    onDelete: relation.onDelete ?? (isOptional ? 'SetNull' : 'Restrict'),
    onUpdate: field?.relationOnUpdate ?? 'Cascade',
  };
}

function joinTable(table: string, ends: readonly [Model, Model]): { table: string; keys: ForeignKey[] } {
  const keys = ends.map((target, index): ForeignKey => {
    const column = index === 0 ? 'A' : 'B';
    const referenced = target.key?.columns ?? [];
    const name = keyName(table, [column], 'fkey');
    return { table, name, columns: [column], target, referenced, onDelete: 'Cascade', onUpdate: 'Cascade' };
  });
  const columns = keys.map(
    ({ columns: [name = ''], target, referenced: [key = ''] }) =>
      `${backquote(name)} ${typeOf(target.columns[key] as Column)} NOT NULL`,
  );
  const indexes = [
    `UNIQUE INDEX ${backquote(keyName(table, ['AB'], 'unique'))}(\`A\`, \`B\`)`,
    `INDEX ${backquote(keyName(table, ['B'], 'index'))}(\`B\`)`,
  ];
  return { table: tableSql(table, [...columns, ...indexes]), keys };
}

function fieldOf({ models }: Datamodel, model: Model, name: string): PrismaField | undefined {
  return models.find((each) => each.name === model.name)?.fields.find((field) => field.name === name);
}

export function mysqlCreationScript(schema: string): string {
  const datamodel = readDatamodel(schema);
  const models = describeModels(schema);
  const tables: string[] = [];
  const foreignKeys: ForeignKey[] = [];
  for (const model of Object.values(models).filter(({ view }) => !view)) {
    const indexes = datamodel.indexes.filter((index) => index.model === model.name);
    const lines = [...Object.values(model.columns).map(columnSql), ...indexes.map((index) => indexSql(model, index))];
    tables.push(tableSql(model.table, lines));
    for (const relation of Object.values(model.relations)) {
      const target = models[relation.target] as Model;
      if (relation.owner && !target.view)
        foreignKeys.push(foreignKeyOf(model, relation, target, fieldOf(datamodel, model, relation.name)));
      if (relation.joinTable?.own !== 'A') continue;
      const { table, keys } = joinTable(relation.joinTable.name, [model, target]);
      tables.push(table);
      foreignKeys.push(...keys);
    }
  }
  return [...tables, ...foreignKeys.map(foreignKeySql)].map((statement) => `${statement};\n`).join('\n');
}
