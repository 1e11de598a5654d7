import type { Model } from '../../metadata.js';
import { type Catalogue, type StoredObject, subjectOf } from '../catalogue.js';
import { quoteName } from '../connection.js';
import type { RenamedValue } from '../history.js';
import type { Renamed, Renames } from './renames.js';
import { idOf, type SqlColumn, type SqlKey, type SqlTable, type Structure, sqlName } from './structure.js';

export interface ListDiff<T> {
  readonly added: readonly T[];
  readonly removed: readonly T[];
  readonly kept: readonly Renamed<T>[];
}

export interface TableChange {
  readonly table: SqlTable;
  readonly columns: ListDiff<SqlColumn>;
  readonly keys: ListDiff<SqlKey>;
}

/** What differs between the structure after the renames and the new one. */
export interface SchemaChanges {
  readonly before: Structure;
  readonly after: Structure;
  readonly tables: ListDiff<SqlTable>;
  /** One for each table that stays, whether or not it differs. */
  readonly altered: readonly TableChange[];
  readonly renamedValues: readonly RenamedValue[];
}

/** A schema's tables, and the script that makes them from nothing. */
export interface Creation {
  readonly script: string;
  structure(): Structure;
}

/** What writing a script does differently for each database. */
export interface ScriptWriter {
  create(schema: string, models: readonly Model[]): Promise<Creation>;
  renames(before: Structure, renames: Renames): string[];
  /** Stands in for a database that has the tables of `script`, if the writer cannot do without one. */
  scratch(script: string, statements: readonly string[]): Promise<Catalogue | undefined>;
  /** Groups of statements. `stored` is what a database holds after the renames. */
  changes(changes: SchemaChanges, stored: Catalogue | undefined): string[][];
}

export function differenceOf<T>(before: readonly T[], after: readonly T[], identify: (item: T) => string): ListDiff<T> {
  const added = [...after];
  const identities = after.map(identify);
  const removed: T[] = [];
  const kept: Renamed<T>[] = [];
  for (const from of before) {
    const index = identities.indexOf(identify(from));
    if (index < 0) removed.push(from);
    else {
      identities.splice(index, 1);
      kept.push({ from, to: added.splice(index, 1)[0] as T });
    }
  }
  return { added, removed, kept };
}

function linkOf({ kind, columns, target }: SqlKey): string {
  return JSON.stringify([kind, columns, target && idOf(target), target?.columns]);
}

export function compareStructures(
  before: Structure,
  after: Structure,
  renamedValues: readonly RenamedValue[],
): SchemaChanges {
  const tables = differenceOf(before.tables, after.tables, idOf);
  const altered = tables.kept.map(({ from, to }) => ({
    table: to,
    columns: differenceOf(from.columns, to.columns, ({ name }) => name),
    keys: differenceOf(from.keys, to.keys, (key) => linkOf(key) + key.tail),
  }));
  return { before, after, tables, altered, renamedValues };
}

export function changesType({ from, to }: Renamed<SqlColumn>): boolean {
  return from.type.replace('"public".', '') !== to.type.replace('"public".', '');
}

export function changesColumn(pair: Renamed<SqlColumn>): boolean {
  const { from, to } = pair;
  return (
    changesType(pair) ||
    from.isRequired !== to.isRequired ||
    from.default !== to.default ||
    from.isNumbered !== to.isNumbered
  );
}

/** The foreign keys whose actions alone have changed. */
export function changedActions({ added, removed }: ListDiff<SqlKey>): readonly Renamed<SqlKey>[] {
  return differenceOf(removed, added, linkOf).kept.filter(({ to }) => to.kind === 'foreign key');
}

/** A foreign key as the database spells it, with only those actions replaced that the models have changed. */
export function withActions(definition: string, { from, to }: Renamed<SqlKey>): string {
  return ['DELETE', 'UPDATE'].reduce((sql, event) => {
    const pattern = new RegExp(`\\s*ON\\s+${event}\\s+(?:(?:SET|NO)\\s+)?\\w+`, 'i');
    const [old, action = ''] = [from, to].map(({ tail }) => pattern.exec(tail)?.[0].trim());
    if (old === action) return sql;
    return sql.replace(pattern, '').replace(/\s+(?:NOT\s+)?DEFERRABLE\b|$/i, (end) => ` ${action}${end}`);
  }, definition);
}

/** The database's own object for a key. One that Diptych did not make has a name of its own. */
export function storedKey(stored: Catalogue | undefined, table: SqlTable, key: SqlKey): StoredObject | undefined {
  const own =
    stored?.objects.filter((object) => object.kind === key.kind && isTable(stored, object.table, table)) ?? [];
  const alike = own.filter(({ columns }) => columns?.join('\0') === key.columns.join('\0'));
  return alike.find(({ name }) => name === key.name) ?? alike[0] ?? own.find(({ name }) => name && name === key.name);
}

export function isTable(stored: Catalogue, id: string | undefined, table: SqlTable): boolean {
  return id === idOf(table) || (table.schema === stored.schema && id === table.name);
}

function columnList(names: readonly string[]): string {
  return `(${names.map(quoteName).join(', ')})`;
}

export function constraintSql({ kind, columns, target, tail }: SqlKey): string {
  const reference = target ? ` REFERENCES ${sqlName(target)} ${columnList(target.columns)} ${tail}` : '';
  return `${kind.toUpperCase()} ${columnList(columns)}${reference}`;
}

export function isIndex({ kind }: SqlKey): boolean {
  return kind === 'index' || kind === 'unique';
}

export function createIndex(table: SqlTable, { kind, name = '', tail }: SqlKey): string {
  return `CREATE ${kind === 'unique' ? 'UNIQUE ' : ''}INDEX ${quoteName(name)} ON ${sqlName(table)}${tail}`;
}

/** The indexes, constraints and attributes that the user took out of the models, or replaced there. */
export function requestedSubjects({ tables, altered }: SchemaChanges): string[] {
  const keySubjects = (table: SqlTable, keys: readonly SqlKey[]): string[] =>
    keys.map(({ kind, name, columns, tail }) =>
      subjectOf({ kind, name, table: idOf(table), columns: /\) WHERE /.test(tail) ? undefined : columns }),
    );
  const columnSubjects = (table: SqlTable, pair: Renamed<SqlColumn>): string[] => {
    const { from, to } = pair;
    const isUnnumbered = from.isNumbered && !to.isNumbered;
    const kinds = [
      (isUnnumbered || (from.default !== undefined && (from.default !== to.default || changesType(pair)))) && 'default',
      from.isRequired && !to.isRequired && 'not null',
      isUnnumbered && 'sequence',
    ];
    return kinds.flatMap((kind) => (kind ? subjectOf({ kind, table: idOf(table), columns: [to.name] }) : []));
  };
  return [
    ...tables.removed.flatMap((table) => keySubjects(table, table.keys)),
    ...altered.flatMap(({ table, columns, keys }) => [
      ...keySubjects(table, keys.removed),
      ...columns.kept.flatMap((pair) => columnSubjects(table, pair)),
    ]),
  ];
}

export function droppedSubjects({ tables, altered }: SchemaChanges): string[] {
  return [
    ...tables.removed.map((table) => `table ${idOf(table)}`),
    ...altered.flatMap(({ table, columns }) => columns.removed.map(({ name }) => `column ${idOf(table)}.${name}`)),
  ];
}

export function removedValues({ altered }: SchemaChanges): string[] {
  return altered.flatMap(({ table, columns }) =>
    columns.kept.flatMap(({ from, to }) => {
      const removed = from.labels?.filter((label) => to.labels && !to.labels.includes(label)) ?? [];
      return removed.map((label) => `'${label}' from ${idOf(table)}.${to.name}`);
    }),
  );
}
