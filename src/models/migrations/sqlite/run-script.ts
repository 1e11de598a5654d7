import type { Catalogue, StoredTable } from '../catalogue.js';
import { type Connection, quoteName, quoteText } from '../connection.js';
import { missingValues, rowCount, rowsText, unfitValues } from '../sql/rows.js';
import { mentionedNames } from '../sql/tokens.js';
import { readEntries, type SchemaEntry, sameName } from './catalogue.js';

/** SQLite runs its triggers for a statement, but changes no table that neither of them names. */
export function tablesAtRisk({ tables, objects }: Catalogue, statements: readonly string[]): StoredTable[] {
  const writing = statements.filter(
    (statement) => !/^(?:CREATE|PRAGMA|DROP\s+(?:INDEX|VIEW|TRIGGER))\b/i.test(statement),
  );
  const changing = writing.filter((statement) => !/^ALTER\s+TABLE\s+"[^"]+"\s+ADD\b/i.test(statement));
  const triggers = statements.filter((statement) => /^CREATE\s+(?:\w+\s+)?TRIGGER\b/i.test(statement));
  const names = mentionedNames('sqlite', [...changing, ...(changing.length > 0 ? triggers : [])].join(';'));
  // A set also visits what is added to it meanwhile.
  for (const name of names) {
    const fired = objects.filter(({ kind, table }) => kind === 'trigger' && sameName(table, name));
    for (const { definition } of fired) for (const each of mentionedNames('sqlite', definition)) names.add(each);
  }
  return tables.filter(({ id }) => names.has(id.toLowerCase()));
}

function compiles(connection: Connection, statement: string): Promise<boolean> {
  return connection.run(`${statement} where false`).then(
    () => true,
    () => false,
  );
}

async function triggerCompiles(connection: Connection, { table, sql }: SchemaEntry): Promise<boolean> {
  const event = /\b(INSERT|DELETE|UPDATE)\s+(?:ON|OF)\b/i.exec(sql)?.[1]?.toUpperCase();
  if (event === 'DELETE') return compiles(connection, `delete from ${quoteName(table)}`);
  const columns = await connection
    .query<SchemaEntry>(`select name from pragma_table_info(${quoteText(table)})`)
    .catch(() => []);
  const [names, nulls] = [columns.map(({ name }) => quoteName(name)), columns.map(() => 'null')];
  if (event === 'INSERT') return compiles(connection, `insert into ${quoteName(table)} (${names}) select ${nulls}`);
  return compiles(connection, `update ${quoteName(table)} set ${names.map((name) => `${name} = null`)}`);
}

/** SQLite keeps a view or a trigger whose column is gone, and fails each statement that meets it. */
async function brokenEntries(connection: Connection): Promise<SchemaEntry[]> {
  const entries = await readEntries(connection);
  const broken: SchemaEntry[] = [];
  for (const entry of entries) {
    if (entry.type === 'view' && !(await compiles(connection, `select * from ${quoteName(entry.name)}`)))
      broken.push(entry);
    if (entry.type !== 'trigger' || (await triggerCompiles(connection, entry))) continue;
    // The error may be another trigger's.
    const others = entries.filter((other) => other.type === 'trigger' && other !== entry);
    await connection.run(
      `savepoint diptych_trigger; ${others.map(({ name }) => `drop trigger ${quoteName(name)};`).join('')}`,
    );
    if (!(await triggerCompiles(connection, entry))) broken.push(entry);
    await connection.run('rollback to diptych_trigger; release diptych_trigger');
  }
  return broken;
}

/** Foreign keys are off during a migration, so nothing else would notice a row without its parent. */
async function orphans(connection: Connection, tables: readonly SchemaEntry[]): Promise<Map<string, number>> {
  const counts = new Map<string, number>();
  for (const { name } of tables) {
    // It fails on a foreign key to no unique column, which SQLite cannot enforce either.
    counts.set(name, await rowCount(connection, `pragma_foreign_key_check(${quoteText(name)})`).catch(() => 0));
  }
  return counts;
}

async function explain(connection: Connection, statement: string, error: Error): Promise<Error> {
  const [, table, column] = /NOT NULL constraint failed: (?:new_)?(.+)\.(.+)$/.exec(error.message) ?? [];
  if (table === undefined || column === undefined) return error;
  const [, source, condition] = /^UPDATE ("[^"]+") SET "[^"]+" = NULL (WHERE .*)$/s.exec(statement) ?? [];
  if (source) return unfitValues(`${table}.${column}`, await rowCount(connection, `${source} ${condition}`));
  if (!statement.startsWith(`INSERT INTO ${quoteName(`new_${table}`)}`)) return error;
  const isNew =
    (await rowCount(connection, `pragma_table_info(${quoteText(table)}) where name = ${quoteText(column)}`)) === 0;
  const rows = await rowCount(connection, `${quoteName(table)} ${isNew ? '' : `where ${quoteName(column)} is null`}`);
  return missingValues(`${table}.${column}`, rows);
}

async function columnNames(connection: Connection, table: string): Promise<string[]> {
  const columns = await connection.query<SchemaEntry>(`select name from pragma_table_xinfo(${quoteText(table)})`);
  return columns.map(({ name }) => name.toLowerCase());
}

/** What `DROP TABLE` takes with it, and that this database may have though the script's author's had not. */
interface TableDependents {
  readonly table: string;
  readonly columns: readonly string[];
  readonly entries: readonly SchemaEntry[];
  readonly position?: string;
}

async function belongingsOf(connection: Connection, table: string): Promise<TableDependents> {
  const [sequence] = await connection
    .query<{ seq: string }>(
      `select cast(seq as text) as seq from sqlite_sequence where name = ${quoteText(table)} collate nocase`,
    )
    .catch(() => []);
  const entries = (await readEntries(connection)).filter(
    (entry) => entry.type !== 'table' && sameName(entry.table, table),
  );
  return { table, columns: await columnNames(connection, table), entries, position: sequence?.seq };
}

async function restore(connection: Connection, { table, columns, entries, position }: TableDependents): Promise<void> {
  const remaining = await columnNames(connection, table);
  if (remaining.length === 0) return;
  const existing = await readEntries(connection);
  for (const { type, name, sql } of entries) {
    const names = mentionedNames('sqlite', sql.slice(sql.indexOf('(')));
    const lacksColumn = type === 'index' && columns.some((column) => names.has(column) && !remaining.includes(column));
    if (!lacksColumn && !existing.some((entry) => entry.type === type && sameName(entry.name, name)))
      await connection.run(sql);
  }
  if (position === undefined) return;
  await connection.run(
    `update sqlite_sequence set seq = max(seq, cast(${quoteText(position)} as integer)) where name = ${quoteText(table)} collate nocase`,
  );
}

export async function runScript(
  connection: Connection,
  statements: readonly string[],
  before: Catalogue,
): Promise<void> {
  const touched = tablesAtRisk(before, statements).map(({ id }) => id.toLowerCase());
  const isRisky = touched.length > 0 || statements.some((statement) => /^DROP\s+VIEW\b/i.test(statement));
  const linked = async (names: readonly string[]): Promise<SchemaEntry[]> =>
    (await readEntries(connection)).filter(({ type, sql }) => {
      const words = type === 'table' && isRisky ? mentionedNames('sqlite', sql) : undefined;
      return words?.has('references') && names.some((name) => words.has(name));
    });
  const brokenBefore = isRisky ? await brokenEntries(connection) : [];
  const orphansBefore = await orphans(connection, await linked(touched));

  const dropped: TableDependents[] = [];
  for (const statement of statements) {
    const words = /^DROP\s+TABLE\b/i.test(statement) ? [...mentionedNames('sqlite', statement)] : [];
    if (words.length > 0) dropped.push(await belongingsOf(connection, words.at(-1) as string));
    await connection.run(statement).catch(async (error: Error) => {
      throw await explain(connection, statement, error);
    });
  }
  for (const dependents of dropped) await restore(connection, dependents);
  if (!isRisky) return;

  // Each is then reported as lost.
  for (const { type, name } of await brokenEntries(connection)) {
    if (!brokenBefore.some((entry) => entry.name === name))
      await connection.run(`drop ${type} if exists ${quoteName(name)}`);
  }
  const made = (await readEntries(connection)).filter(
    ({ type, name }) => type === 'table' && !before.tables.some(({ id }) => id === name),
  );
  const after = await orphans(connection, await linked([...touched, ...made.map(({ name }) => name.toLowerCase())]));
  const total = (counts: Map<string, number>): number => [...counts.values()].reduce((sum, count) => sum + count, 0);
  if (total(after) <= total(orphansBefore)) return;
  const tables = [...after].filter(([name, count]) => count > (orphansBefore.get(name) ?? 0)).map(([name]) => name);
  throw new Error(
    `${rowsText(total(after) - total(orphansBefore))} of ${tables.join(', ')} would refer to a row that does not exist. Correct the foreign keys first`,
  );
}
