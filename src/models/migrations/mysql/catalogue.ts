import type { Catalogue, StoredObject, StoredTable } from '../catalogue.js';
import { type Connection, quoteName } from '../connection.js';
import { unquote } from '../sql/tokens.js';
import { backquote, replaceTokens, tokensOf } from './syntax.js';
import { isImplicit, readTable } from './table-definition.js';

export interface Entry {
  readonly kind: 'table' | 'view' | 'trigger';
  readonly name: string;
  /** A trigger's. */
  readonly table?: string;
}

/** A table, view or trigger, with the statement that makes it. */
export interface Definition extends Entry {
  readonly sql: string;
}

/** Triggers come last, in the order in which they fire. */
export async function listEntries(connection: Connection): Promise<Entry[]> {
  return [
    ...(await connection.query<Entry>(
      `select if(table_type = 'VIEW', 'view', 'table') as kind, table_name as name from information_schema.tables
       where table_schema = database() and table_type <> 'TEMPORARY' order by 2`,
    )),
    ...(await connection.query<Entry>(
      `select 'trigger' as kind, trigger_name as name, event_object_table as \`table\` from information_schema.triggers
       where trigger_schema = database() order by action_order, trigger_name`,
    )),
  ];
}

export async function readDefinitions(connection: Connection, entries: readonly Entry[]): Promise<Definition[]> {
  const definitions: Definition[] = [];
  for (const entry of entries) {
    const [row = {}] = await connection.query<Record<string, string>>(
      `show create ${entry.kind} ${backquote(entry.name)}`,
    );
    const shown = row['Create Table'] ?? row['Create View'] ?? row['SQL Original Statement'] ?? '';
    // A trigger is shown as it was written.
    const sql = row.sql_mode?.includes('ANSI_QUOTES')
      ? replaceTokens(shown, tokensOf(shown), ({ text }) => (text[0] === '"' ? backquote(unquote(text)) : undefined))
      : shown;
    definitions.push({ ...entry, sql });
  }
  return definitions;
}

function describeTable({ name: id, sql }: Definition, source: string): [StoredTable, StoredObject[]] {
  const shown = readTable(sql);
  const { columns, keys, collation, nextNumber } = shown;
  const attributes = columns.flatMap(({ name, attributes }) =>
    Object.entries(attributes).map(([kind, sql]): StoredObject => {
      // It can only be the time, whose digits follow the column's.
      const definition = kind === 'on update' ? '' : sql;
      return { kind, table: id, columns: [name], definition, position: kind === 'sequence' ? nextNumber : undefined };
    }),
  );
  const constraints = keys
    .filter((key) => !isImplicit(shown, key))
    .map(({ kind, name, columns, body }): StoredObject => {
      // Both mean what a foreign key does anyway, and the servers show them only at times.
      const definition = body.replace(/ ON (?:DELETE|UPDATE) (?:RESTRICT|NO ACTION)/g, '');
      return { kind, name, table: id, columns, definition };
    });
  const key = keys.find(({ kind }) => kind === 'primary key')?.columns ?? [];
  return [
    {
      id,
      source: quoteName(source),
      columns: columns.map(({ name, type }) => ({ name, type })),
      key,
      version: '',
      sql,
    },
    [...attributes, ...constraints, { kind: 'collation', table: id, definition: collation, isTableOption: true }],
  ];
}

/** `sourceOf` gives the table that holds a definition's rows. */
export function catalogueOf(definitions: readonly Definition[], sourceOf = (name: string) => name): Catalogue {
  const tables = definitions
    .filter(({ kind, name }) => kind === 'table' && name !== '_prisma_migrations')
    .map((table) => describeTable(table, sourceOf(table.name)));
  const others = definitions
    .filter(({ kind }) => kind !== 'table')
    .map(({ kind, name, table, sql }) => ({ kind, name, table, definition: sql }));
  return { tables: tables.map(([table]) => table), objects: [...tables.flatMap(([, objects]) => objects), ...others] };
}

export async function readCatalogue(connection: Connection): Promise<Catalogue> {
  return catalogueOf(await readDefinitions(connection, await listEntries(connection)));
}
