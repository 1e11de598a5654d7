// MySQL leaves a view or a trigger as it is when a table or column that it uses is renamed or dropped.
import { keyword } from '../sql/tokens.js';
import type { Definition } from './catalogue.js';
import type { Rename } from './statements.js';
import { backquote, nameOf, replaceTokens, tokensOf } from './syntax.js';
import { readTable } from './table-definition.js';
import { rolesOf } from './table-names.js';

const same = (one: string | undefined, other: string | undefined): boolean =>
  one !== undefined && one.toLowerCase() === other?.toLowerCase();

/** By table, in lower case. */
export type Columns = ReadonlyMap<string, readonly string[]>;

export function columnsOf(definitions: readonly Definition[]): Map<string, string[]> {
  const tables = definitions.filter(({ kind }) => kind === 'table');
  return new Map(
    tables.map(({ name, sql }) => [name.toLowerCase(), readTable(sql).columns.map(({ name }) => name.toLowerCase())]),
  );
}

/** For each token, the table that it names, or the tables that it may be a column of. */
function readUses({ kind, table: own = '', sql }: Definition): { table?: string; owners?: string[] }[] {
  const tokens = tokensOf(sql);
  const roles = rolesOf(tokens);
  const names = tokens.map((token) => nameOf(token)?.toLowerCase());
  const body = tokens.findIndex((token) => keyword(token) === (kind === 'view' ? 'AS' : 'ROW'));
  const used = names.flatMap((name, index) => (index > body && roles[index] === 'table' ? (name ?? []) : []));
  const aliases = new Map(kind === 'trigger' ? ['new', 'old'].map((name) => [name, own.toLowerCase()]) : []);
  for (const [index, name] of names.entries()) {
    const table = names[index - (names[index - 1] === 'as' ? 2 : 1)];
    if (roles[index] === 'alias') aliases.set(name ?? '', table ?? '');
  }
  return names.map((name, index) => {
    const [last, next, qualifier = ''] = [keyword(tokens[index - 1]), tokens[index + 1]?.text, names[index - 2]];
    if (roles[index] === 'table' || (next === '.' && !aliases.has(name ?? ''))) return { table: name };
    if (index <= body || roles[index] || next === '.' || next === '(' || last === 'AS' || last === '@') return {};
    // The server has written each of a view's columns with its table.
    return { owners: last === '.' ? [aliases.get(qualifier) ?? qualifier] : kind === 'view' ? [] : used };
  });
}

/** Its SQL after a rename, or nothing where a name could mean the column of another table. */
function renamedSql(dependent: Definition, { table, column, to }: Rename, columns: Columns): string | undefined {
  const uses = readUses(dependent);
  let isAmbiguous = false;
  const sql = replaceTokens(dependent.sql, tokensOf(dependent.sql), (token, index) => {
    const { table: named, owners = [] } = uses[index] ?? {};
    if (column === undefined) return same(named, table) ? backquote(to) : undefined;
    if (!same(nameOf(token), column) || !owners.includes(table.toLowerCase())) return undefined;
    isAmbiguous ||= owners.some((owner) => !same(owner, table) && columns.get(owner)?.includes(column.toLowerCase()));
    return backquote(to);
  });
  return isAmbiguous ? undefined : sql;
}

export const dropSql = ({ kind, name }: Definition): string =>
  `DROP ${kind.toUpperCase()} IF EXISTS ${backquote(name)}`;

/** The statements that make views and triggers follow these renames. `definitions` are those from before. */
export function followUps(definitions: readonly Definition[], renames: readonly Rename[]): string[] {
  const columns = columnsOf(definitions);
  const dependents = definitions.flatMap((dependent) => {
    if (dependent.kind === 'table') return [];
    let [sql, { table }]: [string | undefined, Definition] = [dependent.sql, dependent];
    for (const rename of renames) {
      sql &&= renamedSql({ ...dependent, table, sql }, rename, columns);
      if (rename.column === undefined && same(table, rename.table)) table = rename.to;
    }
    return [{ dependent, sql, isChanged: sql !== dependent.sql }];
  });
  // A new trigger fires last, so those after it are made again too.
  const remade = new Set<string | undefined>();
  return dependents.flatMap(({ dependent, sql, isChanged }) => {
    if (dependent.kind === 'view') return isChanged && sql ? sql.replace(/^CREATE/, 'CREATE OR REPLACE') : [];
    if (isChanged) remade.add(dependent.table);
    return remade.has(dependent.table) ? [dropSql(dependent), ...(sql ? [sql] : [])] : [];
  });
}

/** Whether a trigger uses a table or column that was there before and is gone. It would fail every write. */
export function isBroken(trigger: Definition, before: Columns, after: Columns): boolean {
  const tokens = tokensOf(trigger.sql);
  const known = new Set([...before.values()].flat());
  return readUses(trigger).some(({ table, owners = [] }, index) => {
    if (table !== undefined) return before.has(table) && !after.has(table);
    const name = nameOf(tokens[index])?.toLowerCase() ?? '';
    const had = (owner: string): boolean => before.get(owner)?.includes(name) ?? (after.has(owner) && known.has(name));
    return owners.some(had) && !owners.some((owner) => after.get(owner)?.includes(name));
  });
}
