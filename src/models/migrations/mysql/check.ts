import { compareCatalogues, recordTable, type TableBefore } from '../audit/index.js';
import type { Loss } from '../audit/losses.js';
import { followRenames } from '../audit/new-names.js';
import type { Catalogue, StoredTable } from '../catalogue.js';
import { type Connection, quoteName } from '../connection.js';
import type { Review } from '../history.js';
import { catalogueOf, type Definition } from './catalogue.js';
import { CopyError, type Rehearsal, readOriginals, withRehearsal } from './rehearsal.js';
import { type RehearsedStatement, rehearseScript } from './run-script.js';
import { Links, originalNames, type Scope, scopeOf } from './scope.js';
import type { MigrationSession } from './session.js';
import { canBeRehearsed, isHarmless, readStatement, type ScriptStatement, writesRows } from './statements.js';
import { fromStandard, tokensOf } from './syntax.js';
import { unqualified } from './table-names.js';

/** How a refusal and a review name it. */
const UNCHECKED = 'SQL that cannot be checked';

export interface Checked {
  readonly steps: readonly RehearsedStatement[];
  readonly losses: readonly Loss[];
}

export const unrehearsed = (statement: ScriptStatement): RehearsedStatement => ({ statement, followUps: [] });

export const readStatements = ({ database }: MigrationSession, texts: readonly string[]): ScriptStatement[] =>
  texts.map((sql) => readStatement(unqualified(sql, database)));

/** The statements up to the first whose effects copies cannot contain. */
async function rehearsable(
  { connection }: MigrationSession,
  links: Links,
  statements: readonly ScriptStatement[],
): Promise<ScriptStatement[]> {
  const names = async (sql: string): Promise<string[]> =>
    (await connection.query<{ name: string }>(sql)).map(({ name }) => name.toLowerCase());
  const outside = {
    routines: await names(
      'select routine_name as name from information_schema.routines where routine_schema = database()',
    ),
    databases: await names(
      `select schema_name as name from information_schema.schemata where schema_name <> 'information_schema'`,
    ),
  };
  const made: ScriptStatement[] = [];
  const end = statements.findIndex((statement, index) => {
    if (/^CREATE (?:VIEW|TRIGGER)$/.test(statement.verb)) made.push(statement);
    if (isHarmless(statement)) {
      const tokens = tokensOf(statement.sql);
      const name = tokens[tokens.findIndex(({ text }) => text === '(') - 1]?.text ?? '';
      outside.routines.push(name.replaceAll('`', '').toLowerCase());
      return false;
    }
    const reached = writesRows(statement) ? [...links.reach(statement, originalNames(statements, index)), ...made] : [];
    // What a write sets off is judged as if it stood in the script.
    const bodies = reached.flatMap((each) => ('kind' in each && each.kind === 'table' ? [] : `SELECT ${each.sql}`));
    return ![statement.sql, ...bodies].every((sql) => canBeRehearsed(sql, outside));
  });
  return statements.slice(0, end < 0 ? undefined : end);
}

const hasDependents = ({ copied }: Scope): boolean => copied.some(({ kind }) => kind !== 'table');

/** The renames in the one spelling that the audit reads. */
function renameStatements(statements: readonly ScriptStatement[]): string[] {
  return statements.flatMap(({ renames }) =>
    renames.map(({ table, column, to }) => {
      const renamed = column === undefined ? '' : `COLUMN ${quoteName(column)} `;
      return fromStandard(`ALTER TABLE ${quoteName(table)} RENAME ${renamed}TO ${quoteName(to)}`);
    }),
  );
}

async function audit(
  session: MigrationSession,
  rehearsal: Rehearsal,
  scope: Scope,
  statements: readonly ScriptStatement[],
  review: Review,
): Promise<Checked> {
  const { provider, query, run } = session.connection;
  const connection: Connection = {
    provider,
    query: (sql) => query(fromStandard(sql)),
    run: (sql) => run(fromStandard(sql)),
  };
  const copyOf = (name: string): string => rehearsal.names.table(name) as string;
  const isCompared = (name: string): boolean =>
    [...scope.compared].some((table) => copyOf(table.name) === copyOf(name));
  // Where a copy has no rows, those that would be lost are counted in the original.
  const before = catalogueOf(await rehearsal.definitions(), (name) => (isCompared(name) ? copyOf(name) : name));
  const notes = new Map<StoredTable, TableBefore>();
  for (const [index, table] of before.tables.entries()) {
    if (isCompared(table.id)) notes.set(table, await recordTable(connection, table, `diptych_before_${index}`));
  }
  const steps = await rehearseScript(rehearsal, statements, hasDependents(scope));
  const copies = catalogueOf(await rehearsal.definitions(), copyOf);
  const names = followRenames(provider, renameStatements(statements), copies);
  const tables = copies.tables.map((copy): StoredTable => {
    const original = before.tables.find(({ id }) => names.table(id) === copy.id);
    return original && !notes.has(original) ? { ...copy, source: original.source } : copy;
  });
  for (const table of before.tables.filter((each) => !notes.has(each))) {
    const successor = tables.find(({ id }) => id === names.table(table.id));
    const isKept = (name: string): boolean =>
      successor?.columns.some((column) => column.name === names.column(table.id, name)) === true;
    if (!table.columns.every(({ name }) => isKept(name)))
      notes.set(table, await session.patiently(() => recordTable(connection, table, undefined)));
  }
  const losses = await compareCatalogues(connection, { before, after: { ...copies, tables }, names, notes }, review);
  return { steps, losses };
}

/** Runs the statements on copies, and returns what that took from them beyond the review. The database stays as it is. */
export async function checkScript(
  session: MigrationSession,
  statements: readonly ScriptStatement[],
  review: Review,
): Promise<Checked> {
  const originals = await readOriginals(session);
  const links = new Links(originals);
  const first = await rehearsable(session, links, statements);
  const scope = scopeOf(links, first, true);
  let reason = `it has ${summaryOf(statements[first.length]?.sql ?? '')}`;
  const { steps, losses } = await withRehearsal(session, originals, scope, first, (rehearsal) =>
    audit(session, rehearsal, scope, first, review),
  ).catch((error: unknown): Checked => {
    if (!(error instanceof CopyError)) throw error;
    reason = `its tables could not be copied: ${error.message}`;
    return { steps: [], losses: [] };
  });
  const rest = statements.slice(steps.length);
  const isAllowed = rest.length === 0 || review.accepted.includes(UNCHECKED);
  return {
    steps: [...steps, ...rest.map(unrehearsed)],
    losses: isAllowed ? losses : [...losses, { subject: UNCHECKED, effect: 'run', reason }],
  };
}

/** What the database would hold after these statements. */
export async function previewScript(
  session: MigrationSession,
  statements: readonly ScriptStatement[],
): Promise<Catalogue> {
  const originals = await readOriginals(session);
  const links = new Links(originals);
  const first = await rehearsable(session, links, statements);
  if (first.length === 0) return catalogueOf(originals);
  const scope = scopeOf(links, first, false);
  const copies: Definition[] = await withRehearsal(session, originals, scope, first, async (rehearsal) => {
    await rehearseScript(rehearsal, first, hasDependents(scope));
    return rehearsal.definitions();
  });
  return catalogueOf([...originals.filter((each) => !scope.copied.includes(each)), ...copies]);
}

/** A statement's start, on one line. */
export function summaryOf(sql: string): string {
  const line = sql.replace(/\s+/g, ' ');
  return line.length > 100 ? `${line.slice(0, 99)}…` : line;
}
