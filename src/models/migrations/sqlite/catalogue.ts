import { SEARCH_PREFIX } from '../../search/indexes.js';
import type { Catalogue, StoredObject, StoredTable } from '../catalogue.js';
import { type Connection, quoteName } from '../connection.js';
import { type Clause, clausesOf, parseTable, type TableDefinition } from '../sql/table-definition.js';
import { firstList, keyword, tokenize, unquote } from '../sql/tokens.js';

export interface SchemaEntry {
  readonly type: 'table' | 'index' | 'view' | 'trigger';
  readonly name: string;
  readonly table: string;
  readonly sql: string;
}

export function sameName(one: string | undefined, other: string | undefined): boolean {
  return one?.toLowerCase() === other?.toLowerCase();
}

/** In the order in which they were made. A search index is left out, as it is never lost: it can be made again. */
export function readEntries(connection: Connection): Promise<SchemaEntry[]> {
  return connection.query(`select type, name, tbl_name as "table", sql from sqlite_master
    where sql is not null and name not glob 'sqlite_*' and name <> '_prisma_migrations'
      and name not glob '${SEARCH_PREFIX}*' order by rowid`);
}

function indexObject({ name, sql }: SchemaEntry, table: StoredTable | undefined): StoredObject {
  const tokens = tokenize('sqlite', sql);
  const { items, rest } = firstList(tokens);
  const columns = items.map(([first, second]) => {
    const isPlain = ['', 'ASC', 'DESC', 'COLLATE'].includes(keyword(second));
    return isPlain
      ? table?.columns.find((column) => sameName(column.name, unquote(first?.text ?? '')))?.name
      : undefined;
  });
  return {
    kind: keyword(tokens[1]) === 'UNIQUE' ? 'unique' : 'index',
    name,
    table: table?.id,
    columns: rest.length === 0 && columns.every((column) => column !== undefined) ? columns : undefined,
    definition: sql.slice(tokens.find(({ text }) => text === '(')?.start),
    sql,
  };
}

function tableObjects(table: string, definition: TableDefinition, position: string | undefined): StoredObject[] {
  const spelt = (name: string): string => definition.columns.find((each) => sameName(each.name, name))?.name ?? name;
  const objectsOf = ({ kind, name, columns, body }: Clause): StoredObject[] => {
    if (kind === 'null') return [];
    if (kind === 'check') return [{ kind, name: name ?? body.replace(/^CHECK\s*/i, ''), table, definition: body }];
    const common = { table, columns: columns.map(spelt), isConstraint: true };
    // A key is the same whether its column or its table declares it.
    const bare = body.replace(/^FOREIGN.*?(?=\bREFERENCES\b)|^(?:PRIMARY\s+KEY|UNIQUE)|\bAUTOINCREMENT\b/gis, '');
    const isKey = kind === 'primary key' || kind === 'unique';
    const listed = isKey && !bare.trim().startsWith('(') ? `(${columns.map(quoteName)}) ${bare}` : bare;
    const sequence = { ...common, kind: 'sequence', definition: '', position: position ?? '0' };
    return [
      { ...common, kind, name, definition: listed },
      ...(isKey && /\bAUTOINCREMENT\b/i.test(body) ? [sequence] : []),
    ];
  };
  const options = definition.options.toUpperCase().match(/STRICT|WITHOUT\s+ROWID/g) ?? [];
  return [
    ...clausesOf(definition).flatMap(objectsOf),
    ...options.map((name) => ({ kind: 'option', name, table, definition: name })),
  ];
}

function isReadable(connection: Connection, table: string): Promise<boolean> {
  return connection.query(`select * from ${quoteName(table)} limit 1`).then(
    () => true,
    () => false,
  );
}

export async function readCatalogue(connection: Connection): Promise<Catalogue> {
  const entries = await readEntries(connection);
  const hasSequences =
    (await connection.query(`select 1 from sqlite_master where name = 'sqlite_sequence'`)).length > 0;
  const sequences = hasSequences
    ? await connection.query<{ name: string; seq: string }>(
        'select name, cast(seq as text) as seq from sqlite_sequence',
      )
    : [];
  const tables: StoredTable[] = [];
  const objects: StoredObject[] = [];
  for (const { name, sql } of entries.filter(({ type }) => type === 'table')) {
    if (/^CREATE\s+VIRTUAL\b/i.test(sql)) {
      objects.push({ kind: 'virtual table', name, definition: sql });
      // SQLite does not follow a rename or a drop into the table that a full-text index reads its text from.
      if (/\bcontent\s*=/i.test(sql) && (await isReadable(connection, name)))
        objects.push({ kind: 'content table of', name, definition: name });
      continue;
    }
    const definition = parseTable('sqlite', sql);
    const own = tableObjects(name, definition, sequences.find((each) => sameName(each.name, name))?.seq);
    const key = own.find(({ kind }) => kind === 'primary key')?.columns ?? [];
    tables.push({ id: name, source: `main.${quoteName(name)}`, columns: definition.columns, key, version: '', sql });
    objects.push(...own);
  }
  for (const entry of entries) {
    const { type, name, sql } = entry;
    const table = tables.find(({ id }) => sameName(id, entry.table));
    if (type === 'index') objects.push(indexObject(entry, table));
    if (type === 'trigger') objects.push({ kind: type, name, table: table?.id ?? entry.table, definition: sql, sql });
    if (type === 'view') objects.push({ kind: type, name, definition: sql });
  }
  return { tables, objects };
}
