import { type Connection, quoteText } from '../connection.js';
import { missingValues, rowCount, unfitValues } from '../sql/rows.js';
import { mentionedNames, unquote } from '../sql/tokens.js';
import { readSequences } from './catalogue.js';
import { type Dependent, dependentsOf } from './dependents.js';

const name = /(?:"(?:[^"]|"")+"|\w+)/.source;
const alterTable = `^ALTER\\s+TABLE\\s+(${name}(?:\\.${name})?)\\s+`;
const alterColumn = `${alterTable}ALTER\\s+COLUMN\\s+(${name})\\s+`;
const typeChange = new RegExp(`${alterColumn}(?:SET\\s+DATA\\s+)?TYPE\\s+(.+?)(?:\\s+USING\\s+(.+))?$`, 'is');
const requirement = new RegExp(`${alterColumn}SET\\s+NOT\\s+NULL$`, 'is');
const addition = new RegExp(`${alterTable}ADD\\s+COLUMN\\s+(${name})`, 'is');
const drop = new RegExp(`^DROP\\s+TABLE\\s[^,]+$|${alterTable}DROP\\s+COLUMN\\s+${name}$`, 'is');

export function fold(identifier: string): string {
  return /^["']/.test(identifier) ? unquote(identifier) : identifier.toLowerCase();
}

/** Returns the error if its code has this start, with the transaction still usable. */
async function attempt(connection: Connection, statement: string, code: string): Promise<Error | undefined> {
  try {
    await connection.run(`savepoint diptych_statement; ${statement}; release savepoint diptych_statement`);
    return undefined;
  } catch (error) {
    if (!(error as { code?: string }).code?.startsWith(code)) throw error;
    await connection.run('rollback to savepoint diptych_statement; release savepoint diptych_statement');
    return error as Error;
  }
}

/** Values that the new type cannot hold become null, so that they are counted like any other loss. */
async function changeType(connection: Connection, match: RegExpExecArray): Promise<void> {
  const [statement, table = '', column = '', type = '', conversion] = match;
  const failure = await attempt(connection, statement, '22');
  if (!failure) return;
  if (conversion === undefined) throw failure;
  const [old] = await connection.query<{ type: string; required: boolean }>(
    `select format_type(atttypid, atttypmod) as type, attnotnull as required from pg_attribute
     where attrelid = ${quoteText(table)}::regclass and attname = ${quoteText(fold(column))}`,
  );
  const body = `begin return ${conversion}; exception when data_exception then return null; end`;
  const converted = `pg_temp.diptych_convert(${column})`;
  let unfit: number;
  try {
    await connection.run(`create function pg_temp.diptych_convert(${column} ${old?.type})
      returns ${type.replace(/\sCOLLATE\s.*/is, '')} language plpgsql as ${quoteText(body)}`);
    unfit = await rowCount(connection, `${table} where ${column} is not null and ${converted} is null`);
  } catch {
    // A conversion that was written by hand may need more than this one column.
    throw failure;
  }
  if (old?.required) throw unfitValues(`${table}.${column}`, unfit);
  await connection.run(`${statement.slice(0, -conversion.length)}${converted}; drop function pg_temp.diptych_convert`);
}

async function runStatement(connection: Connection, statement: string): Promise<void> {
  if (drop.test(statement)) {
    // Whatever goes with it is then named in the refusal.
    if (await attempt(connection, statement, '2BP01'))
      await connection.run(`${statement.replace(/\sRESTRICT$/i, '')} CASCADE`);
    return;
  }
  const required = requirement.exec(statement);
  const [, table, column] = required ?? addition.exec(statement) ?? [];
  if (table === undefined) return connection.run(statement);
  const failure = await attempt(connection, statement, '23502');
  if (!failure) return;
  if ((failure as { column?: string }).column !== fold(column as string)) throw failure;
  throw missingValues(
    `${table}.${column}`,
    await rowCount(connection, required ? `${table} where ${column} is null` : table),
  );
}

/** A rollback does not undo `nextval` or `setval`, unless the transaction has altered the sequence before. */
async function enlistSequences(connection: Connection, statements: readonly string[]): Promise<void> {
  const drawing = statements.filter((statement) =>
    /^(?!CREATE|ALTER).*\b(?:INSERT|setval|nextval)\b/is.test(statement),
  );
  if (drawing.length === 0) return;
  const words = mentionedNames('postgresql', drawing.join(';').replaceAll("'", ' '));
  const isMentioned = (id: string | null): boolean => words.has(id?.split('.').at(-1)?.toLowerCase() ?? '');
  for (const { source, name, table, step, isOwned } of await readSequences(connection)) {
    if (isOwned && [name, table].some(isMentioned))
      await connection.run(`alter sequence ${source} increment by ${step}`);
  }
}

export async function runScript(connection: Connection, statements: readonly string[]): Promise<void> {
  await enlistSequences(connection, statements);
  const [settings] = await connection.query<{ restore: string }>(
    `select 'select ' || string_agg(format('set_config(%L, %L, true)', name, setting), ', ') as restore
     from pg_settings where source = 'session'`,
  );
  // An enum that is being replaced has been renamed, and its users must get the new one.
  const isReplaced = (type: string): boolean =>
    statements.some((statement) => statement.endsWith(` RENAME TO "${type.split(/[:."]/).at(-1)}_old"`));
  const removed: Dependent[] = [];
  const restore = async (): Promise<void> => {
    for (const { create } of removed.splice(0).reverse()) {
      // One that no longer fits the new type stays away, and is reported as lost.
      await attempt(
        connection,
        create.replace(/(::[\w."]+)_old\b/g, (cast, type: string) => (isReplaced(type) ? type : cast)),
        '42',
      );
    }
  };
  for (const statement of statements) {
    const change = typeChange.exec(statement);
    if (change) {
      for (const dependent of await dependentsOf(connection, change[1] as string, fold(change[2] as string))) {
        await connection.run(dependent.drop);
        removed.push(dependent);
      }
      await changeType(connection, change);
    } else {
      // A view may compare two columns that both change, so it comes back after the last of a series.
      if (!new RegExp(alterColumn, 'is').test(statement)) await restore();
      await runStatement(connection, statement);
    }
  }
  await restore();
  // Deferred triggers may still change rows, and the script may have changed how names and values are read.
  await connection.run(`set constraints all immediate; ${settings?.restore}`);
}
