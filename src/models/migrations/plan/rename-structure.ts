import type { Model } from '../../metadata.js';
import { quoteName } from '../connection.js';
import type { RenamedValue } from '../history.js';
import { unquote } from '../sql/tokens.js';
import type { Renamed, RenameRequest, Renames } from './renames.js';
import { idOf, type SqlKey, type SqlName, type Structure, sqlName, tableOf } from './structure.js';

function newName(renames: readonly RenameRequest[], owner: string | undefined, name: string): string {
  return renames.find((rename) => rename.owner === owner && rename.from === name)?.to ?? name;
}

function newTable({ tables }: Renames, table: SqlName): SqlName {
  return tables.find(({ from }) => idOf(from) === idOf(table))?.to ?? { schema: table.schema, name: table.name };
}

export function renamedValues(models: readonly Model[], renames: Renames): RenamedValue[] {
  return models.flatMap((model) =>
    Object.values(model.columns).flatMap((field) => {
      const table = idOf(newTable(renames, tableOf(model)));
      const column = newName(renames.columns, idOf(tableOf(model)), field.dbName);
      const values = model.view ? [] : renames.values.filter(({ owner }) => owner === field.enum?.dbName);
      return values.map(({ from, to }) => ({ table, column, from, to }));
    }),
  );
}

/** The structure as it is once the renames have run. Its indexes and constraints keep their names. */
export function renameStructure(structure: Structure, renames: Renames, values: readonly RenamedValue[]): Structure {
  const columnsOf = (table: SqlName, names: readonly string[]): string[] =>
    names.map((name) => newName(renames.columns, idOf(table), name));
  const renameKey = (table: SqlName, key: SqlKey): SqlKey => ({
    ...key,
    columns: columnsOf(table, key.columns),
    tail: key.tail.replace(/"(?:[^"]|"")+"/g, (name) =>
      columnsOf(table, [unquote(name)])
        .map(quoteName)
        .join(),
    ),
    target: key.target && { ...newTable(renames, key.target), columns: columnsOf(key.target, key.target.columns) },
  });
  return {
    ...structure,
    enums: structure.enums.map(({ schema, name, labels }) => ({
      schema,
      name: newName(renames.enums, undefined, name),
      labels: labels.map((label) => newName(renames.values, name, label)),
    })),
    tables: structure.tables.map((table) => ({
      ...table,
      ...newTable(renames, table),
      keys: table.keys.map((key) => renameKey(table, key)),
      columns: table.columns.map((column) => {
        const name = newName(renames.columns, idOf(table), column.name);
        const own = values.filter((value) => value.table === idOf(newTable(renames, table)) && value.column === name);
        const type = column.type.replace(/"[^"]+"(?=(?:\[\])?$)/, (quoted) =>
          quoteName(newName(renames.enums, undefined, unquote(quoted))),
        );
        return { ...column, name, type, labels: column.labels?.map((label) => newName(own, undefined, label)) };
      }),
    })),
  };
}

/** Where one takes the name of another, as in a swap, all go through a passing name. */
export function inSafeOrder<T extends Renamed>(renames: readonly T[]): T[] {
  const sources = renames.map(({ from }) => from.toLowerCase());
  if (!renames.some(({ to }) => sources.includes(to.toLowerCase()))) return [...renames];
  return [
    ...renames.map((rename, index) => ({ ...rename, to: `renaming_${index}` })),
    ...renames.map((rename, index) => ({ ...rename, from: `renaming_${index}` })),
  ];
}

/** Both databases spell these alike, and carry indexes, foreign keys, views and triggers along. */
export function renameTablesAndColumns({ tables }: Structure, renames: Renames): string[] {
  const columns = tables.flatMap((table) =>
    inSafeOrder(renames.columns.filter(({ owner }) => owner === idOf(table))).map(
      ({ from, to }) => `ALTER TABLE ${sqlName(table)} RENAME COLUMN ${quoteName(from)} TO ${quoteName(to)}`,
    ),
  );
  const names = renames.tables.map(({ from, to }) => ({ schema: from.schema, from: from.name, to: to.name }));
  const moves = renames.tables.filter(({ from, to }) => (from.schema ?? 'public') !== (to.schema ?? 'public'));
  return [
    ...columns,
    ...inSafeOrder(names.filter(({ from, to }) => from !== to)).map(
      ({ schema, from, to }) => `ALTER TABLE ${sqlName({ schema, name: from })} RENAME TO ${quoteName(to)}`,
    ),
    ...moves.map(
      ({ from, to }) =>
        `ALTER TABLE ${sqlName({ ...from, name: to.name })} SET SCHEMA ${quoteName(to.schema ?? 'public')}`,
    ),
  ];
}
