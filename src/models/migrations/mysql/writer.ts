import type { Catalogue } from '../catalogue.js';
import {
  changedActions,
  changesType,
  type SchemaChanges,
  type ScriptWriter,
  type TableChange,
} from '../plan/changes.js';
import { renameTablesAndColumns } from '../plan/rename-structure.js';
import type { Renamed } from '../plan/renames.js';
import type { SqlColumn, SqlKey, SqlTable } from '../plan/structure.js';
import { alterColumn } from './alter-column.js';
import { addForeignKey, columnSql, createTable, creationScript, indexSql } from './creation.js';
import { mysqlStructure } from './structure.js';
import { backquote, fromStandard } from './syntax.js';
import { isImplicit, readTable, type ShownKey, type ShownTable } from './table-definition.js';

/** A table as the database has it, if one was at hand. */
type Shown = (table: string) => ShownTable | undefined;

const isForeign = ({ target }: SqlKey): boolean => target !== undefined;
/** Whether an index can serve a foreign key over these columns. */
const covers = (index: SqlKey, columns: readonly string[]): boolean =>
  !isForeign(index) && !index.tail.startsWith('FULLTEXT') && columns.every((name, at) => index.columns[at] === name);

function alter(table: SqlTable, clauses: readonly (string | undefined)[]): string[] {
  const given = clauses.filter(Boolean);
  return given.length === 0 ? [] : [`ALTER TABLE ${backquote(table.name)} ${given.join(',\n    ')}`];
}

/** The database's own key. One that Diptych did not make has a name of its own. */
function shownKey(table: ShownTable | undefined, key: SqlKey): ShownKey | undefined {
  const alike = table?.keys.filter(({ kind, columns }) => kind === key.kind && `${columns}` === `${key.columns}`);
  return alike?.find(({ name }) => name === key.name) ?? alike?.[0];
}

/** A foreign key over text needs the collation of its target, which a table from elsewhere may have chosen. */
function withTargetCollation(table: SqlTable, column: SqlColumn, shown: Shown): SqlColumn {
  const { columns = [], target } = table.keys.find((key) => isForeign(key) && key.columns.includes(column.name)) ?? {};
  const parent = target && /CHAR|ENUM/.test(column.type) ? shown(target.name) : undefined;
  const referenced = parent?.columns.find(({ name }) => name === target?.columns[columns.indexOf(column.name)]);
  const wanted = referenced && (referenced.attributes.collation ?? parent?.collation);
  const own = shown(table.name)?.collation ?? table.options ?? '';
  if (!wanted || own.split(' ').includes(wanted.split(' ').at(-1) as string)) return column;
  return { ...column, type: `${column.type} ${wanted}` };
}

/** A table changes in one statement, which succeeds or fails as a whole and copies the rows at most once. */
function alterTable({ table, columns, keys }: TableChange, all: SchemaChanges, shown: Shown): string[] {
  const stored = shown(table.name);
  const steps = columns.kept.map((pair) => {
    const { name } = pair.to;
    const labels = all.renamedValues.filter((value) => value.table === table.name && value.column === name);
    return {
      name,
      ...alterColumn(
        pair,
        labels,
        stored?.columns.find((column) => column.name === name),
      ),
    };
  });
  const updates = steps.flatMap(({ name, updates }) => {
    // Unless it is set, such a column would take a change of spelling for a change of the row.
    const stamps = stored?.columns.filter((column) => column.attributes['on update'] && column.name !== name) ?? [];
    const kept = stamps.map((column) => `, ${backquote(column.name)} = ${backquote(column.name)}`).join('');
    return updates.map(
      ([value, rows]) => `UPDATE ${backquote(table.name)} SET ${backquote(name)} = ${value}${kept} WHERE ${rows}`,
    );
  });
  const nameOf = (key: SqlKey): string => shownKey(stored, key)?.name ?? key.name ?? '';
  const renamed = keys.kept.filter(
    ({ from, to }) => !isForeign(to) && from.name !== to.name && nameOf(from) === from.name,
  );
  return [
    ...alter(
      table,
      steps.map(({ loosen }) => loosen),
    ),
    ...updates,
    ...alter(table, [
      ...keys.removed
        .filter((key) => !isForeign(key))
        .map((key) => (key.kind === 'primary key' ? 'DROP PRIMARY KEY' : `DROP INDEX ${backquote(nameOf(key))}`)),
      ...renamed.map(({ from, to }) => `RENAME INDEX ${backquote(nameOf(from))} TO ${backquote(to.name ?? '')}`),
      ...columns.removed.map(({ name }) => `DROP COLUMN ${backquote(name)}`),
      ...steps.map(({ clause }) => clause),
      ...columns.added.map((column) => `ADD COLUMN ${columnSql(withTargetCollation(table, column, shown))}`),
      ...keys.added.filter((key) => !isForeign(key)).map((key) => `ADD ${indexSql(key)}`),
    ]),
  ];
}

/** Whether these columns change type, or lose an index that a foreign key may rest on. */
function isDisturbed({ altered, renamedValues }: SchemaChanges, name: string, columns: readonly string[]): boolean {
  const change = altered.find(({ table }) => table.name === name);
  if (!change) return false;
  const losesIndex =
    change.keys.removed.some((key) => covers(key, columns)) && !change.keys.kept.some(({ to }) => covers(to, columns));
  const isChanged = (pair: Renamed<SqlColumn>): boolean =>
    changesType(pair) ||
    pair.from.isNumbered !== pair.to.isNumbered ||
    (pair.to.isRequired && !pair.from.isRequired) ||
    renamedValues.some(({ table, column }) => table === name && column === pair.to.name);
  return losesIndex || change.columns.kept.some((pair) => columns.includes(pair.to.name) && isChanged(pair));
}

/** The foreign keys to drop first, and those to add last. None can be renamed or changed in place. */
function relink(
  { table, keys }: TableChange,
  all: SchemaChanges,
  stored: ShownTable | undefined,
): [string[], string[]] {
  const nameOf = (key: SqlKey): string => shownKey(stored, key)?.name ?? key.name ?? '';
  const disturbed = keys.kept.filter(
    ({ from, to }) =>
      to.target &&
      ((from.name !== to.name && nameOf(from) === from.name) ||
        // Prisma's `db pull` writes down the index that the server made for a foreign key, under that key's name.
        keys.added.some(({ kind, name }) => kind === 'index' && name === to.name) ||
        isDisturbed(all, table.name, to.columns) ||
        isDisturbed(all, to.target.name, to.target.columns)),
  );
  const drops = [...keys.removed.filter(isForeign), ...disturbed.map(({ from }) => from)].flatMap((key) => {
    const earlier = [...keys.removed, ...keys.kept.map(({ from }) => from)];
    const own = stored?.keys.find((index) => isImplicit(stored, index) && `${index.columns}` === `${key.columns}`);
    const isModelled = earlier.some((index) => covers(index, key.columns) && (!own || nameOf(index) === own.name));
    // The server leaves behind the index that it made for the key.
    const index = isModelled ? undefined : stored ? own?.name : key.name;
    return [
      ...alter(table, [`DROP FOREIGN KEY ${backquote(nameOf(key))}`]),
      ...(index ? [`DROP INDEX ${backquote(index)} ON ${backquote(table.name)}`] : []),
    ];
  });
  const again = [...disturbed, ...changedActions(keys)];
  const additions = [
    ...again.map(({ from, to }) => (nameOf(from) === from.name ? to : { ...to, name: nameOf(from) })),
    ...keys.added.filter((key) => isForeign(key) && !again.some(({ to }) => to === key)),
  ];
  return [drops, additions.map((key) => addForeignKey(table, key))];
}

function changes(all: SchemaChanges, stored: Catalogue | undefined): string[][] {
  const { tables, altered } = all;
  const shown: Shown = (name) => {
    // A server may keep the names of tables in lower case.
    const [sql] = [name, name.toLowerCase()].flatMap((each) => stored?.tables.find(({ id }) => id === each)?.sql ?? []);
    return sql === undefined ? undefined : readTable(sql);
  };
  const links = altered.map((change) => relink(change, all, shown(change.table.name)));
  // Tables that go may refer to each other, or to columns that change.
  const unlinked = tables.removed.flatMap((table) => {
    const names = table.keys.filter(isForeign).map((key) => shownKey(shown(table.name), key)?.name ?? key.name ?? '');
    return alter(
      table,
      names.map((name) => `DROP FOREIGN KEY ${backquote(name)}`),
    );
  });
  return [
    [...links.flatMap(([drops]) => drops), ...unlinked],
    tables.removed.map(({ name }) => `DROP TABLE ${backquote(name)}`),
    ...altered.map((change) => alterTable(change, all, shown)),
    ...tables.added.map((table) => [
      createTable({ ...table, columns: table.columns.map((column) => withTargetCollation(table, column, shown)) }),
    ]),
    [
      ...links.flatMap(([, additions]) => additions),
      ...tables.added.flatMap((table) => table.keys.filter(isForeign).map((key) => addForeignKey(table, key))),
    ],
  ];
}

export const mysqlWriter: ScriptWriter = {
  async create(schema) {
    const structure = mysqlStructure(schema);
    return { script: creationScript(structure.tables), structure: () => structure };
  },
  renames: (before, renames) => renameTablesAndColumns(before, renames).map(fromStandard),
  scratch: async () => undefined,
  changes,
};
