import type { Catalogue } from '../catalogue.js';
import { quoteName, quoteText } from '../connection.js';
import { isTable } from '../plan/changes.js';
import type { Renamed } from '../plan/renames.js';
import { type SqlColumn, type SqlTable, sqlName } from '../plan/structure.js';
import { cast, castsDirectly, isText } from './casts.js';

const serialTypes: Readonly<Record<string, string>> = {
  SMALLINT: 'SMALLSERIAL',
  INTEGER: 'SERIAL',
  BIGINT: 'BIGSERIAL',
};

export function columnSql({ name, type, isNumbered, isRequired, default: value }: SqlColumn): string {
  const parts = [
    quoteName(name),
    isNumbered ? serialTypes[type] : type,
    isRequired && 'NOT NULL',
    value && `DEFAULT ${value}`,
  ];
  return parts.filter(Boolean).join(' ');
}

/** A sequence keeps its first name through renames, so the script looks it up. */
function onSequence(table: SqlTable, column: string, verb: string, rest = ''): string {
  const sequence = `pg_get_serial_sequence(${quoteText(sqlName(table))}, ${quoteText(column)})`;
  return `DO $do$ BEGIN EXECUTE coalesce('${verb} SEQUENCE ' || ${sequence} || '${rest}', ''); END $do$`;
}

function startNumbering(table: SqlTable, { name, type }: SqlColumn): string[] {
  const sequence = sqlName({ schema: table.schema, name: `${table.name}_${name}_seq` });
  return [
    `CREATE SEQUENCE ${sequence} AS ${type} OWNED BY ${sqlName(table)}.${quoteName(name)}`,
    `SELECT setval(${quoteText(sequence)}, max(${quoteName(name)})) FROM ${sqlName(table)} WHERE ${quoteName(name)} > 0`,
    `ALTER TABLE ${sqlName(table)} ALTER COLUMN ${quoteName(name)} SET DEFAULT nextval(${quoteText(sequence)})`,
  ];
}

/** In three steps, as the types of all columns change together. */
export function alterColumn(
  table: SqlTable,
  { from, to }: Renamed<SqlColumn>,
  isRetyped: boolean,
  stored: Catalogue | undefined,
): [string[], string[], string[]] {
  const column = quoteName(to.name);
  const alter = (action: string): string => `ALTER TABLE ${sqlName(table)} ALTER COLUMN ${column} ${action}`;
  const [first, retype, last]: [string[], string[], string[]] = [[], [], []];
  const replacesDefault = from.default !== to.default || (isRetyped && !castsDirectly(from.type, to.type));

  // A row whose enum value is gone gets the default, by way of null.
  const isKey = table.keys.some(({ kind, columns }) => kind === 'primary key' && columns.includes(to.name));
  const losesLabel = from.labels?.every((label) => to.labels?.includes(label)) !== true;
  const refills = isRetyped && to.holds === 'Enum' && losesLabel && to.default !== undefined && !isKey;
  if (from.isRequired && (refills || !to.isRequired)) first.push(alter('DROP NOT NULL'));
  if (from.isNumbered && !to.isNumbered) {
    first.push(alter('DROP IDENTITY IF EXISTS'), alter('DROP DEFAULT'), onSequence(table, to.name, 'DROP'));
  }
  if (from.default && replacesDefault && (isRetyped || !to.default)) first.push(alter('DROP DEFAULT'));
  if (isRetyped) {
    // A change of type would go back to the default collation.
    const collation = stored?.objects.find(
      (object) =>
        object.kind === 'collation' && isTable(stored, object.table, table) && object.columns?.[0] === to.name,
    );
    const collate = collation && isText(to.type) ? ` COLLATE ${collation.definition}` : '';
    retype.push(alter(`SET DATA TYPE ${to.type}${collate} USING ${cast(column, from.type, to.type)}`));
    if (from.isNumbered && to.isNumbered) last.push(onSequence(table, to.name, 'ALTER', ` AS ${to.type}`));
  }
  if (to.isNumbered && !from.isNumbered) last.push(...startNumbering(table, to));
  if (to.default && replacesDefault) last.push(alter(`SET DEFAULT ${to.default}`));
  if (to.isRequired && (refills || !from.isRequired)) {
    if (to.default || to.isNumbered)
      last.push(`UPDATE ${sqlName(table)} SET ${column} = DEFAULT WHERE ${column} IS NULL`);
    last.push(alter('SET NOT NULL'));
  }
  return [first, retype, last];
}
