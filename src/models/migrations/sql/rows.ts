import { type Connection, quoteText } from '../connection.js';

export async function rowCount(connection: Connection, source: string): Promise<number> {
  const [row] = await connection.query<{ total: unknown }>(`select count(*) as total from ${source}`);
  return Number(row?.total);
}

export function rowsText(count: number): string {
  return count === 1 ? '1 row' : `${count} rows`;
}

export function relabelled(value: string, labels: readonly (readonly [string, string])[]): string {
  const cases = labels.map(([from, to]) => `WHEN ${quoteText(from)} THEN ${quoteText(to)}`);
  return cases.length === 0 ? value : `CASE ${value} ${cases.join(' ')} ELSE ${value} END`;
}

export function missingValues(column: string, rows: number): Error {
  return new Error(
    `${column} is required, and would have no value in ${rowsText(rows)}. Give it a default, or fill it in first`,
  );
}

export function unfitValues(column: string, rows: number): Error {
  return new Error(
    `${column} is required, and its new type cannot hold the value in ${rowsText(rows)}. ` +
      'Change those values first, or make the column optional',
  );
}
