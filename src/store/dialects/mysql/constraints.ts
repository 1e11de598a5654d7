// A failure names its foreign key or its check, and the catalogue has their columns.
import type { Model } from '../../../models/metadata.js';
import type { ConstraintFailure, Executor } from '../../database/contracts.js';

const COLUMNS_OF_FOREIGN_KEY = `select json_quote(cast(column_name as char)) from information_schema.key_column_usage
  where table_schema = database() and table_name = ? and constraint_name = ?`;

/** On MariaDB a check's name is unique only in its table. */
const checkOf = (isMariadb: boolean): string => `select check_clause from information_schema.check_constraints
  where constraint_schema = database() and constraint_name = ?${isMariadb ? ' and table_name = ?' : ''}`;

export async function constraintColumns(
  isMariadb: boolean,
  executor: Executor,
  { table, columns }: Model,
  { kind, name = '' }: ConstraintFailure,
): Promise<string[]> {
  // The driver has found all that can be known of a unique index.
  if (kind === 'unique') return [];
  const sql = COLUMNS_OF_FOREIGN_KEY;
  const listed: string[] = JSON.parse(`[${await executor.queryText({ sql, parameters: [table, name] })}]`);
  if (listed.length > 0) return listed;
  // MariaDB reports a column's own check as `table.column`.
  const own = name.startsWith(`${table}.`) ? name.slice(table.length + 1) : name;
  const clause = await executor.queryText({ sql: checkOf(isMariadb), parameters: isMariadb ? [own, table] : [own] });
  return Object.values(columns).flatMap(({ dbName }) =>
    [`\`${dbName}\``, `"${dbName}"`].some((spelt) => clause.includes(spelt)) ? [dbName] : [],
  );
}
