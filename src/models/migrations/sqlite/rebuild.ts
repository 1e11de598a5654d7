import type { StoredObject } from '../catalogue.js';
import { quoteName, quoteText } from '../connection.js';
import { changedActions, changesType, constraintSql, isIndex, type TableChange, withActions } from '../plan/changes.js';
import type { Renamed } from '../plan/renames.js';
import type { SqlColumn, SqlKey } from '../plan/structure.js';
import { type Clause, type ColumnDefinition, clausesOf, type TableDefinition } from '../sql/table-definition.js';
import { mentionedNames } from '../sql/tokens.js';
import { sameName } from './catalogue.js';
import { conversions } from './conversions.js';

/** A STRICT table takes no other types. */
const strictTypes: Readonly<Record<string, string>> = {
  BIGINT: 'INTEGER',
  BOOLEAN: 'INTEGER',
  DECIMAL: 'REAL',
  DATETIME: 'TEXT',
  JSONB: 'TEXT',
};

export const emptyDefinition: TableDefinition = { columns: [], constraints: [], options: '' };

function clause(kind: Clause['kind'], columns: readonly string[], sql: string): Clause {
  return { kind, columns, sql, body: sql };
}

/** Changes only what the models changed, and keeps the column's other clauses as they are spelt. */
function editColumn(column: ColumnDefinition, pair: Renamed<SqlColumn>, options: string): ColumnDefinition {
  const { from, to } = pair;
  const replaced = [
    ...(from.isRequired === to.isRequired ? [] : ['not null', 'null']),
    ...(from.default === to.default ? [] : ['default']),
  ];
  const clauses = column.clauses.filter(({ kind }) => !replaced.includes(kind));
  if (to.isRequired && !from.isRequired) clauses.push(clause('not null', [to.name], 'NOT NULL'));
  if (to.default && replaced.includes('default')) clauses.push(clause('default', [to.name], `DEFAULT ${to.default}`));
  const type = (/STRICT/i.test(options) && strictTypes[to.type]) || to.type;
  return {
    name: column.name,
    type: changesType(pair) || (to.isNumbered && !from.isNumbered) ? type : column.type,
    clauses,
  };
}

export function newColumn(to: SqlColumn, options: string): ColumnDefinition {
  const from = { name: to.name, type: '', isRequired: false, isNumbered: false };
  return editColumn({ name: to.name, type: '', clauses: [] }, { from, to }, options);
}

export function columnSql({ name, type, clauses }: ColumnDefinition): string {
  return [quoteName(name), type, ...clauses.map(({ sql }) => sql)].filter(Boolean).join(' ');
}

export function createTable(name: string, { columns, constraints, options }: TableDefinition): string {
  const items = [...columns.map(columnSql), ...constraints.map(({ sql }) => sql)];
  return `CREATE TABLE ${quoteName(name)} (\n    ${items.join(',\n    ')}\n) ${options}`.trim();
}

function usesAny(sql: string, columns: readonly SqlColumn[]): boolean {
  const names = mentionedNames('sqlite', sql.replace(/'(?:[^']|'')*'/g, ''));
  return columns.some(({ name }) => names.has(name.toLowerCase()));
}

/** The table's own definition, with the change made in it. */
export function editTable(definition: TableDefinition, { table, columns, keys }: TableChange): TableDefinition {
  const renumbers = columns.kept.some(({ from, to }) => from.isNumbered !== to.isNumbered);
  const primary = renumbers ? table.keys.filter(({ kind }) => kind === 'primary key') : [];
  const actions = changedActions(keys);
  const isKey = (each: Clause, key: SqlKey): boolean =>
    each.kind === key.kind && sameName(`${each.columns}`, `${key.columns}`);
  const isDropped = (name: string): boolean => columns.removed.some((column) => sameName(column.name, name));
  const edited = new Set<SqlKey>();

  function editClause(each: Clause): Clause[] {
    const action = actions.find(({ from }) => isKey(each, from));
    if (action) {
      edited.add(action.to);
      return [{ ...each, sql: withActions(each.sql, action) }];
    }
    const isOrphaned = each.kind === 'check' ? usesAny(each.body, columns.removed) : each.columns.some(isDropped);
    return isOrphaned || [...keys.removed, ...primary].some((key) => isKey(each, key)) ? [] : [each];
  }

  const kept = definition.columns
    .filter(({ name }) => !isDropped(name))
    .filter(({ clauses }) => !clauses.some(({ kind, body }) => kind === 'generation' && usesAny(body, columns.removed)))
    .map((column) => {
      const pair = columns.kept.find(({ to }) => sameName(to.name, column.name));
      const own = { ...column, clauses: column.clauses.flatMap(editClause) };
      return pair ? editColumn(own, pair, definition.options) : own;
    });
  const all = [...kept, ...columns.added.map((column) => newColumn(column, definition.options))];
  const constraints = definition.constraints.flatMap(editClause);
  for (const key of new Set([...keys.added, ...primary])) {
    if (isIndex(key) || edited.has(key)) continue;
    const numbered = key.kind === 'primary key' ? table.columns.find(({ isNumbered }) => isNumbered) : undefined;
    const at = all.findIndex(({ name }) => sameName(name, numbered?.name));
    const column = all[at];
    if (column)
      all[at] = {
        ...column,
        clauses: [...column.clauses, clause(key.kind as 'primary key', key.columns, 'PRIMARY KEY AUTOINCREMENT')],
      };
    else
      constraints.push(
        clause(
          key.kind as 'primary key',
          key.columns,
          `${key.name ? `CONSTRAINT ${quoteName(key.name)} ` : ''}${constraintSql(key)}`,
        ),
      );
  }
  return { columns: all, constraints, options: definition.options };
}

/** Full-text indexes refer to rows by it, and it orders rows that nothing else does. */
function hasHiddenRowid(definition: TableDefinition): boolean {
  const key = clausesOf(definition).find(({ kind }) => kind === 'primary key')?.columns ?? [];
  const isAlias = ({ name, type }: ColumnDefinition): boolean =>
    sameName(name, 'rowid') || (key.length === 1 && sameName(name, key[0]) && sameName(type, 'INTEGER'));
  return !/WITHOUT/i.test(definition.options) && !definition.columns.some(isAlias);
}

/** SQLite alters little in place, so the table is made anew, and given all that it had. */
export function rebuild(change: TableChange, old: TableDefinition, dependents: readonly StoredObject[]): string[] {
  const { table, columns } = change;
  const definition = editTable(old, change);
  const passing = `new_${table.name}`;
  const copied = definition.columns.filter(
    ({ name, clauses }) =>
      old.columns.some((column) => column.name === name) && !clauses.some(({ kind }) => kind === 'generation'),
  );
  const rowid = hasHiddenRowid(old) && (hasHiddenRowid(definition) || copied.length === 0) ? ['rowid'] : [];
  const values = copied.map(({ name }) => {
    const pair = columns.kept.find(({ to }) => sameName(to.name, name));
    const filler = pair?.to.isRequired && !pair.from.isRequired ? pair.to.default : undefined;
    return filler ? `coalesce(${quoteName(name)}, ${filler})` : quoteName(name);
  });
  const names = [...rowid, ...copied.map(({ name }) => quoteName(name))];
  const isNumbered = clausesOf(definition).some(
    ({ kind, sql }) => kind === 'primary key' && /AUTOINCREMENT/i.test(sql),
  );
  const sequence = `INSERT INTO sqlite_sequence (name, seq) SELECT ${quoteText(passing)}, seq FROM sqlite_sequence WHERE name = ${quoteText(table.name)}`;
  const survives = ({ kind, definition: sql }: StoredObject): boolean =>
    kind === 'trigger' || !usesAny(sql, columns.removed);
  return [
    createTable(passing, definition),
    ...(isNumbered ? [sequence] : []),
    `INSERT INTO ${quoteName(passing)} (${names.join(', ') || 'rowid'})\n  SELECT ${[...rowid, ...values].join(', ') || 'NULL'} FROM ${quoteName(table.name)}`,
    ...columns.kept.flatMap((pair) => conversions(passing, pair)),
    `DROP TABLE ${quoteName(table.name)}`,
    `ALTER TABLE ${quoteName(passing)} RENAME TO ${quoteName(table.name)}`,
    ...dependents.filter(survives).flatMap(({ sql }) => sql ?? []),
  ];
}
