import { StartupError } from '../../../errors/startup.js';
import type { Catalogue, StoredObject } from '../catalogue.js';
import { quoteName, quoteText, withSqlite } from '../connection.js';
import { createdByEngine } from '../engine.js';
import {
  changesColumn,
  createIndex,
  isIndex,
  type SchemaChanges,
  type ScriptWriter,
  storedKey,
  type TableChange,
} from '../plan/changes.js';
import { renameTablesAndColumns } from '../plan/rename-structure.js';
import type { SqlColumn, SqlTable } from '../plan/structure.js';
import { relabelled } from '../sql/rows.js';
import { parseTable } from '../sql/table-definition.js';
import { readCatalogue } from './catalogue.js';
import { conversions } from './conversions.js';
import { columnSql, createTable, editTable, emptyDefinition, newColumn, rebuild } from './rebuild.js';
import { repair } from './repair.js';

/** `ADD COLUMN` takes only a constant as the default. */
function canBeAdded({ isRequired, default: value }: SqlColumn): boolean {
  return value === undefined ? !isRequired : !/^(?:CURRENT_|\()/i.test(value);
}

function needsRebuild({ table, columns, keys }: TableChange, stored: Catalogue): boolean {
  return (
    columns.removed.length > 0 ||
    !columns.added.every(canBeAdded) ||
    columns.kept.some(changesColumn) ||
    !keys.added.every(isIndex) ||
    keys.removed.some((key) => !isIndex(key) || storedKey(stored, table, key)?.isConstraint)
  );
}

function create(table: SqlTable): string[] {
  const all = <T>(added: readonly T[]) => ({ added, removed: [], kept: [] });
  const definition = editTable(emptyDefinition, { table, columns: all(table.columns), keys: all(table.keys) });
  return [createTable(table.name, definition), ...table.keys.filter(isIndex).map((key) => createIndex(table, key))];
}

function relabel({ table }: TableChange, { renamedValues }: SchemaChanges): string[] {
  return table.columns.flatMap(({ name }) => {
    const own = renamedValues.filter((value) => value.table === table.name && value.column === name);
    if (own.length === 0) return [];
    const value = relabelled(
      quoteName(name),
      own.map(({ from, to }) => [from, to]),
    );
    const labels = own.map(({ from }) => quoteText(from)).join(', ');
    return `UPDATE ${quoteName(table.name)} SET ${quoteName(name)} = ${value} WHERE ${quoteName(name)} IN (${labels})`;
  });
}

function changes(all: SchemaChanges, stored: Catalogue = { tables: [], objects: [] }): string[][] {
  const dropped: StoredObject[] = [];
  const indexes: string[] = [];
  const inPlace: string[][] = [];
  const rebuilt: string[][] = [];
  for (const change of all.altered) {
    const { table, columns, keys } = change;
    // An index cannot be renamed. One that Diptych did not make keeps its name.
    const renamed = keys.kept.filter(
      ({ from, to }) => isIndex(to) && from.name !== to.name && storedKey(stored, table, from)?.name === from.name,
    );
    const gone = [...keys.removed, ...renamed.map(({ from }) => from)].flatMap(
      (key) => storedKey(stored, table, key) ?? [],
    );
    dropped.push(...gone.filter(({ sql }) => sql));
    indexes.push(
      ...[...keys.added.filter(isIndex), ...renamed.map(({ to }) => to)].map((key) => createIndex(table, key)),
    );

    const sql = stored.tables.find(({ id }) => id === table.name)?.sql;
    const definition = sql === undefined ? undefined : parseTable('sqlite', sql);
    const dependents = stored.objects.filter((object) => object.table === table.name && !dropped.includes(object));
    // A trigger would take a change of spelling for a change of the row.
    const updates = [...relabel(change, all), ...columns.kept.flatMap((pair) => conversions(table.name, pair))];
    const triggers = updates.length > 0 ? dependents.filter(({ kind }) => kind === 'trigger') : [];
    const quietly = (statements: readonly string[]): string[] =>
      statements.length === 0
        ? []
        : [
            ...triggers.map(({ name = '' }) => `DROP TRIGGER IF EXISTS ${quoteName(name)}`),
            ...statements,
            ...triggers.map(({ definition }) => definition),
          ];
    if (!needsRebuild(change, stored)) {
      const additions = columns.added.map((column) => columnSql(newColumn(column, definition?.options ?? '')));
      inPlace.push([
        ...additions.map((column) => `ALTER TABLE ${quoteName(table.name)} ADD COLUMN ${column}`),
        ...quietly(updates),
      ]);
    } else if (definition) {
      inPlace.push(quietly(relabel(change, all)));
      rebuilt.push(rebuild(change, definition, dependents));
    } else {
      throw new StartupError(
        `The SQLite database has no table ${table.name}, though the last migration's models have. Check DATABASE_URL.`,
      );
    }
  }
  const drops = all.tables.removed.map(({ name }) => [`DROP TABLE ${quoteName(name)}`]);
  // Without the second, renaming the new table fails on each view of the old one.
  const replacing = [
    ['PRAGMA foreign_keys=OFF', 'PRAGMA legacy_alter_table=ON'],
    ...drops,
    ...rebuilt,
    ['PRAGMA legacy_alter_table=OFF', 'PRAGMA foreign_keys=ON'],
  ];
  return [
    dropped.map(({ name = '' }) => `DROP INDEX IF EXISTS ${quoteName(name)}`),
    ...inPlace,
    ...(drops.length + rebuilt.length > 0 ? replacing : []),
    ...all.tables.added.map(create),
    indexes,
  ];
}

export const sqliteWriter: ScriptWriter = {
  create: createdByEngine('sqlite', repair),
  renames: renameTablesAndColumns,
  scratch: (script, statements) =>
    withSqlite(':memory:', async (connection) => {
      await connection.run([script, ...statements].join(';\n'));
      return readCatalogue(connection);
    }),
  changes,
};
