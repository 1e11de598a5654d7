import type { Connection } from '../connection.js';
import { missingValues, rowCount, unfitValues } from '../sql/rows.js';
import { keyword, unquote } from '../sql/tokens.js';
import { columnsOf, dropSql, followUps, isBroken } from './dependents.js';
import type { Rehearsal } from './rehearsal.js';
import { isHarmless, requiredColumn, type ScriptStatement, unfilledColumn, writesRows } from './statements.js';
import { backquote } from './syntax.js';

/** A statement, with what its rehearsal showed. */
export interface RehearsedStatement {
  readonly statement: ScriptStatement;
  /** What puts views and triggers right after it. */
  readonly followUps: string[];
  /** Whether it would change or delete rows, and found none. */
  readonly isIdle?: boolean;
}

/** MySQL would put a zero or an empty text into a new required column. */
async function requireValues(
  connection: Connection,
  statement: ScriptStatement,
  later: readonly ScriptStatement[],
): Promise<void> {
  const { table = '', clauses } = statement;
  for (const column of clauses.flatMap((clause) => unfilledColumn(clause) ?? [])) {
    const isFilled = later.some(
      (other) =>
        other.verb === 'UPDATE' &&
        [table, column].every((name) => other.names.has(name.toLowerCase())) &&
        !other.names.has('where'),
    );
    const rows = isFilled ? 0 : await rowCount(connection, backquote(table));
    if (rows > 0) throw missingValues(`${table}.${column}`, rows);
  }
}

/** The server's errors for a null in a required column name neither the table nor the number of rows. */
async function explain(
  connection: Connection,
  { sql, table = '', clauses }: ScriptStatement,
): Promise<Error | undefined> {
  const count = (rows: string): Promise<number> =>
    rowCount(connection, `${backquote(table)} where ${rows}`).catch(() => 0);
  const [, nulled, rows] = /^UPDATE \S+ SET (`(?:[^`]|``)+`) = NULL\b.*? WHERE (.*)/s.exec(sql) ?? [];
  if (nulled && rows) return unfitValues(`${table}.${unquote(nulled)}`, await count(rows));
  for (const clause of clauses.filter(([action]) => keyword(action) !== 'ADD')) {
    const column = requiredColumn(clause);
    const nulls = column ? await count(`${backquote(column)} is null`) : 0;
    if (nulls > 0) return missingValues(`${table}.${column}`, nulls);
  }
  return undefined;
}

/** Returns whether a statement that changes or deletes rows found none. */
export async function runStatement(
  connection: Connection,
  statements: readonly ScriptStatement[],
  index: number,
): Promise<boolean> {
  const statement = statements[index] as ScriptStatement;
  await requireValues(connection, statement, statements.slice(index + 1));
  try {
    await connection.run(statement.sql);
  } catch (error) {
    const { errno = 0 } = error as { errno?: number };
    // The index that the server made for a foreign key is gone if another has taken its place.
    const last = statements[index - 1]?.clauses[0];
    if (errno === 1091 && statement.verb === 'DROP INDEX' && keyword(last?.[1]) === 'FOREIGN') return false;
    throw ([1048, 1138, 1265].includes(errno) && (await explain(connection, statement))) || error;
  }
  if (!writesRows(statement) || statement.verb === 'INSERT') return false;
  const [row] = await connection.query<{ found: unknown }>('select row_count() as found');
  return Number(row?.found) === 0;
}

/** Drops the views and triggers that no longer work, so that they count as lost. Returns the statements. */
async function dropBroken(
  { connection, definitions }: Rehearsal,
  before: ReturnType<typeof columnsOf>,
): Promise<string[]> {
  const all = await definitions();
  const after = columnsOf(all);
  const fails = (name: string): Promise<boolean> =>
    connection.query(`select * from ${backquote(name)} limit 0`).then(
      () => false,
      (error: { errno?: number }) => error.errno === 1356,
    );
  const drops: string[] = [];
  for (const each of all.filter(({ kind }) => kind !== 'table')) {
    if (each.kind === 'view' ? await fails(each.name) : isBroken(each, before, after)) drops.push(dropSql(each));
  }
  for (const drop of drops) await connection.run(drop);
  return drops;
}

export async function rehearseScript(
  rehearsal: Rehearsal,
  statements: readonly ScriptStatement[],
  hasDependents: boolean,
): Promise<RehearsedStatement[]> {
  const { connection, definitions } = rehearsal;
  const before = hasDependents ? columnsOf(await definitions()) : undefined;
  const steps: RehearsedStatement[] = [];
  for (const [index, statement] of statements.entries()) {
    const earlier = hasDependents && statement.renames.length > 0 ? await definitions() : [];
    const isIdle = !isHarmless(statement) && (await runStatement(connection, statements, index));
    // A table that only makes way for another of its name leaves its views to that one.
    const isReplaced = (table: string): boolean =>
      statements
        .slice(index)
        .some((other) =>
          other.verb === 'CREATE TABLE'
            ? other.table === table
            : other.renames.some(({ column, to }) => !column && to === table),
        );
    const followed = statement.renames.filter(
      ({ table, column, to }) =>
        column !== undefined || /^renaming_\d+$/.test(to) || /^renaming_\d+$/.test(table) || !isReplaced(table),
    );
    const step = { statement, followUps: followUps(earlier, followed), isIdle };
    for (const sql of step.followUps) await connection.run(sql);
    // The script may have turned autocommit off, and its effects are read in another session.
    await connection.run('commit');
    steps.push(step);
  }
  if (before) steps.at(-1)?.followUps.push(...(await dropBroken(rehearsal, before)));
  return steps;
}
