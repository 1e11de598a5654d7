import type { Column, Model } from '../../../models/metadata.js';
import type { ServerColumn, Statement } from '../contracts.js';

export const COLUMNS: Statement = {
  sql: `select cast(json_array(cast(table_name as char), cast(column_name as char), cast(data_type as char),
      coalesce(character_maximum_length, datetime_precision, 0), character_set_name, collation_name) as char)
    from information_schema.columns where table_schema = database()`,
  parameters: [],
};

type Found = [
  table: string,
  column: string,
  type: string,
  size: number,
  charset: string | null,
  collation: string | null,
];

/** From the result of `COLUMNS`. A column's name has no letter case, and on some servers neither has a table's. */
export function definitionsOf(text: string, models: readonly Model[]): Map<Column, ServerColumn> {
  const keyOf = (table: string, column: string): string => JSON.stringify([table, column.toLowerCase()]);
  const found = new Map(
    (JSON.parse(`[${text}]`) as Found[]).map(([table, column, type, size, charset, collation]) => [
      keyOf(table, column),
      { type, size, charset, collation },
    ]),
  );
  return new Map(
    models.flatMap(({ table, columns }) =>
      Object.values(columns).flatMap((column) => {
        const definition =
          found.get(keyOf(table, column.dbName)) ?? found.get(keyOf(table.toLowerCase(), column.dbName));
        return definition ? [[column, definition] as const] : [];
      }),
    ),
  );
}
