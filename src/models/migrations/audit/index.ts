import { type Catalogue, type StoredTable, subjectOf } from '../catalogue.js';
import { type Connection, quoteName } from '../connection.js';
import type { ColumnPair, TransactionalDialect } from '../dialect.js';
import { dialects } from '../dialects.js';
import type { Review } from '../history.js';
import { rowCount } from '../sql/rows.js';
import type { Loss } from './losses.js';
import { followRenames, type NewNames } from './new-names.js';
import { lostObjects } from './objects.js';
import { compareValues, copiedColumn, copyTable } from './values.js';

/** What was noted of a table before the script ran. */
export interface TableBefore {
  readonly rows: number;
  /** For each column, the rows that have a value in it. */
  readonly filled: readonly number[];
  readonly copy?: string;
}

interface TableOutcome {
  readonly table: StoredTable;
  readonly successor?: StoredTable;
  readonly pairs: readonly ColumnPair[];
  readonly isRewritten: boolean;
}

/** These say nothing once their column is gone. */
const columnAttributes = [
  'default',
  'not null',
  'collation',
  'domain',
  'generation',
  'sequence',
  'comment',
  'on update',
  'invisibility',
  'srid',
];

function outcomeOf(table: StoredTable, after: Catalogue, names: NewNames, review: Review): TableOutcome {
  const successor = after.tables.find(({ id }) => id === names.table(table.id));
  const pairs = table.columns.flatMap((before, index): ColumnPair[] => {
    const column = successor?.columns.find(({ name }) => name === names.column(table.id, before.name));
    if (!column) return [];
    const labels = review.renamedValues
      .filter(
        (value) =>
          value.column === column.name && [successor?.id, `${after.schema}.${successor?.id}`].includes(value.table),
      )
      .map(({ from, to }) => [from, to] as const);
    return [{ before, after: column, old: copiedColumn(index), current: quoteName(column.name), labels }];
  });
  const isRewritten =
    successor !== undefined &&
    (successor.version !== table.version || pairs.some((pair) => pair.before.identity !== pair.after.identity));
  return { table, successor, pairs, isRewritten };
}

export async function recordTable(
  connection: Connection,
  table: StoredTable,
  copy: string | undefined,
): Promise<TableBefore> {
  await dialects[connection.provider].lock(connection, table);
  const counts = table.columns.map(({ name }, index) => `, count(${quoteName(name)}) as ${copiedColumn(index)}`);
  const [row = {}] = await connection.query<Record<string, unknown>>(
    `select count(*) as total${counts.join('')} from ${table.source}`,
  );
  if (copy) await copyTable(connection, table, copy);
  return { rows: Number(row.total), filled: table.columns.map((_, index) => Number(row[copiedColumn(index)])), copy };
}

async function lostValues(
  connection: Connection,
  { table, successor, pairs }: TableOutcome,
  note: TableBefore,
): Promise<Loss[]> {
  if (!successor) return [{ subject: `table ${table.id}`, effect: 'drop', rows: note.rows }];
  const losses = table.columns.flatMap((column, index): Loss[] =>
    pairs.some(({ before }) => before === column)
      ? []
      : [{ subject: `column ${successor.id}.${column.name}`, effect: 'drop', rows: note.filled[index] }],
  );
  if (!note.copy || note.rows === 0) return losses;
  const key = pairs.filter(({ before }) => table.key.includes(before.name));
  const changed = await compareValues(
    connection,
    note.copy,
    successor,
    pairs,
    key.length === table.key.length ? key : [],
  );
  if (changed.deletedRows > 0)
    losses.push({ subject: `rows ${successor.id}`, effect: 'delete', rows: changed.deletedRows });
  for (const [name, rows] of changed.columns)
    losses.push({ subject: `values ${successor.id}.${name}`, effect: 'change', rows });
  return losses;
}

/** A database before and after a script. */
export interface CatalogueChange {
  readonly before: Catalogue;
  readonly after: Catalogue;
  readonly names: NewNames;
  /** For each table that loses something or may have changed. */
  readonly notes: ReadonlyMap<StoredTable, TableBefore>;
}

/** What a script took from the database beyond its review. */
export async function compareCatalogues(
  connection: Connection,
  { before, after, names, notes }: CatalogueChange,
  review: Review,
): Promise<Loss[]> {
  const dialect = dialects[connection.provider];
  const outcomes = before.tables.map((table) => outcomeOf(table, after, names, review));
  const losses: Loss[] = [];
  for (const outcome of outcomes) {
    const note = notes.get(outcome.table);
    if (note) losses.push(...(await lostValues(connection, outcome, note)));
    if (note?.copy) await connection.run(`drop table ${note.copy}`);
  }
  const unqualified = (subject: string): string => subject.replace(` ${before.schema}.`, ' ');
  const allowed = new Set([...review.requested, ...review.accepted].map(unqualified));
  const isAllowed = (subject: string): boolean => allowed.has(unqualified(subject));
  for (const object of lostObjects(dialect, names, before, after)) {
    const subject = subjectOf(object);
    const outcome = outcomes.find(({ table }) => names.table(table.id) === object.table);
    const hasColumn = outcome?.successor?.columns.some(({ name }) => name === object.columns?.[0]);
    if (
      isAllowed(subject) ||
      (object.columns && columnAttributes.includes(object.kind) && !hasColumn) ||
      (object.isTableOption && !outcome?.successor)
    )
      continue;
    const rows =
      outcome && (notes.get(outcome.table)?.rows ?? (await rowCount(connection, outcome.successor?.source ?? '')));
    losses.push({ subject, effect: 'drop or change', rows });
  }
  return losses.filter(({ subject }) => !isAllowed(subject));
}

/**
 * Runs a script inside the caller's transaction, and returns what that took from the database beyond its review.
 * Only the tables that it touches are copied. Where those show only afterwards, it is undone and run once more.
 */
export async function runAudited(
  connection: Connection,
  dialect: TransactionalDialect,
  statements: readonly string[],
  review: Review,
): Promise<Loss[]> {
  const before = await dialect.readCatalogue(connection);
  const notes = new Map<StoredTable, TableBefore>();
  let unnoted = dialect.tablesAtRisk(before, statements).map((table) => ({ table, isRewritten: true }));
  for (;;) {
    for (const { table, isRewritten } of unnoted) {
      const copy = isRewritten ? `diptych_before_${before.tables.indexOf(table)}` : undefined;
      notes.set(table, await recordTable(connection, table, table.columns.length > 0 ? copy : undefined));
    }
    await connection.run('savepoint diptych_script');
    await dialect.runScript(connection, statements, before);
    const after = await dialect.readCatalogue(connection);
    const names = followRenames(connection.provider, statements, after);
    const outcomes = before.tables.map((table) => outcomeOf(table, after, names, review));
    unnoted = outcomes.filter(({ table, successor, pairs, isRewritten }) => {
      if (isRewritten && table.columns.length > 0) return !notes.get(table)?.copy;
      return (!successor || pairs.length < table.columns.length) && !notes.has(table);
    });
    if (unnoted.length > 0) {
      await connection.run('rollback to savepoint diptych_script');
      continue;
    }

    return compareCatalogues(connection, { before, after, names, notes }, review);
  }
}
