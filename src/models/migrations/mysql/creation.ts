// Tables, columns and keys as Prisma spells them for MySQL.
import type { SqlColumn, SqlKey, SqlTable } from '../plan/structure.js';
import { backquote, fromStandard, nameList } from './syntax.js';

export function columnSql({ name, type, isRequired, isNumbered, default: value }: SqlColumn): string {
  const parts = [backquote(name), type, isRequired ? 'NOT NULL' : 'NULL', value && `DEFAULT ${value}`];
  return [...parts, isNumbered && 'AUTO_INCREMENT'].filter(Boolean).join(' ');
}

export function indexSql({ kind, name = '', tail }: SqlKey): string {
  const columns = fromStandard(tail.slice(tail.indexOf('(')));
  if (kind === 'primary key') return `PRIMARY KEY ${columns}`;
  const sort = kind === 'unique' ? 'UNIQUE ' : tail.startsWith('FULLTEXT') ? 'FULLTEXT ' : '';
  return `${sort}INDEX ${backquote(name)}${columns}`;
}

export function addForeignKey(table: SqlTable, { name = '', columns, target, tail }: SqlKey): string {
  return (
    `ALTER TABLE ${backquote(table.name)} ADD CONSTRAINT ${backquote(name)} FOREIGN KEY (${nameList(columns)}) ` +
    `REFERENCES ${backquote(target?.name ?? '')}(${nameList(target?.columns ?? [])}) ${tail}`
  );
}

/** Without its foreign keys, whose tables may come later. */
export function createTable({ name, columns, keys, options }: SqlTable): string {
  const lines = [...columns.map(columnSql), ...keys.filter(({ target }) => !target).map(indexSql)];
  return `CREATE TABLE ${backquote(name)} (\n    ${lines.join(',\n    ')}\n) ${options}`;
}

export function creationScript(tables: readonly SqlTable[]): string {
  const links = tables.flatMap((table) => table.keys.flatMap((key) => (key.target ? addForeignKey(table, key) : [])));
  return [...tables.map(createTable), ...links].map((statement) => `${statement};\n`).join('\n');
}
