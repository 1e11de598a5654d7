// A duplicate's error names only its index, and on MariaDB not even the table.
import type { Executor } from '../contracts.js';

export interface ViolatedKey {
  readonly name?: string;
  readonly table?: string;
  readonly columns?: readonly string[];
}

const WRITTEN_TABLE = /^\s*(?:insert\s+into|update)\s+(?:`[^`]+`\.)?(?:`((?:[^`]|``)+)`|"([^"]+)"|([\w$]+))/i;

const COLUMNS = `select json_quote(cast(column_name as char)) from information_schema.statistics
  where table_schema = database() and table_name = ? and index_name = ? and column_name is not null
  order by seq_in_index`;

/** A failed statement leaves its transaction open, so the connection itself can be asked. */
export async function uniqueKeyOf(
  message: string,
  statement: string,
  isMariadb: boolean,
  connection: Pick<Executor, 'queryText'>,
): Promise<ViolatedKey> {
  const [, reported = ''] = /.*' for key '(.*)'$/s.exec(message) ?? [];
  const [, named, name = reported] = (!isMariadb && /^(.*?)\.(.*)$/s.exec(reported)) || [];
  const written = WRITTEN_TABLE.exec(statement)?.slice(1).find(Boolean)?.replaceAll('``', '`');
  const table = named ?? written;
  if (table === undefined) return { name };
  return {
    name,
    table,
    columns: JSON.parse(`[${await connection.queryText({ sql: COLUMNS, parameters: [table, name] })}]`),
  };
}
