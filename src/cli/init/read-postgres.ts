import { type Connection, quoteText } from '../../models/migrations/connection.js';
import { isServedAsText } from '../../models/text-types.js';
import {
  type DatabaseSchema,
  type DatabaseTable,
  displayName,
  type ForeignKey,
  type Omission,
  type SchemaScope,
  type TableColumn,
} from './catalogue.js';
import { postgresType, type TypeRow, typesQuery } from './postgres-types.js';

interface PgAttributeRow extends Omit<TableColumn, 'type'> {
  readonly typeId: number;
  readonly modifier: number;
  readonly dimensions: number;
  readonly readable: boolean;
}

interface PgClassRow {
  readonly schema: string;
  readonly name: string;
  readonly view: boolean;
  readonly comment: string | null;
  /** Why it is not served. */
  readonly refusal: string | null;
  readonly columns: PgAttributeRow[] | null;
  readonly keys: { primary: boolean; columns: string[] }[] | null;
  readonly foreignKeys: ForeignKey[] | null;
}

function columnNames(table: string, numbers: string): string {
  return `(select json_agg(attname order by place) from unnest(${numbers}) with ordinality listed(number, place)
    join pg_attribute on attrelid = ${table} and attnum = number)`;
}

const columnsQuery = `
  select json_agg(json_strip_nulls(json_build_object(
    'name', attname, 'sqlType', format_type(atttypid, atttypmod), 'typeId', atttypid::bigint, 'modifier', atttypmod,
    'dimensions', attndims, 'nullable', not attnotnull, 'default', pg_get_expr(adbin, adrelid),
    'numbered', attidentity <> '' or coalesce(pg_get_expr(adbin, adrelid) like 'nextval(%', false),
    'generated', attidentity = 'a' or attgenerated <> '', 'comment', col_description(c.oid, attnum),
    'readable', has_column_privilege(c.oid, attnum, 'select'))) order by attnum)
  from pg_attribute left join pg_attrdef on adrelid = attrelid and adnum = attnum
  where attrelid = c.oid and attnum > 0 and not attisdropped`;

const keysQuery = `
  select json_agg(json_build_object('primary', indisprimary,
    'columns', ${columnNames('c.oid', '(indkey::int2[])[0:indnkeyatts - 1]')}) order by indexrelid)
  from pg_index where indrelid = c.oid and indisunique and indisvalid and indpred is null and indexprs is null`;

/** A foreign key that only partitions declare counts as their parent's, though some rows may not keep to it. */
const foreignKeysQuery = `
  select json_agg(json_build_object(
    'columns', ${columnNames('conrelid', 'conkey')}, 'references', ${columnNames('confrelid', 'confkey')},
    'target', json_build_object('schema', space.nspname, 'name', target.relname),
    'dangling', not convalidated or conrelid <> c.oid,
    -- Prisma cannot state a rule for only some of the columns, which PostgreSQL has since version 15.
    'onDelete', case when jsonb_typeof(to_jsonb(pg_constraint) -> 'confdelsetcols') = 'array' then 'NoAction'
      else case confdeltype when 'c' then 'Cascade' when 'r' then 'Restrict' when 'n' then 'SetNull'
      when 'd' then 'SetDefault' else 'NoAction' end end) order by conrelid <> c.oid, conkey, conname)
  from pg_constraint join pg_class target on target.oid = confrelid
    join pg_namespace space on space.oid = target.relnamespace
  where contype = 'f' and not target.relispartition
    and (conrelid = c.oid or c.relkind = 'p' and conparentid = 0 and pg_partition_root(conrelid) = c.oid)`;

const refusal = `case
  when c.relispartition then 'it is a partition, whose rows are served with ' || pg_partition_root(c.oid)::text
  when exists (select from pg_depend where classid = 'pg_class'::regclass and objid = c.oid and deptype = 'e')
    then 'it belongs to an extension'
  when not has_schema_privilege(n.oid, 'usage') or not has_any_column_privilege(c.oid, 'select')
    then 'this database user may not read it'
  when not c.relispopulated then 'it is a materialized view that has not been refreshed yet' end`;

function tablesQuery(schemas: SchemaScope['schemas']): string {
  const chosen = schemas ? `in (${schemas.map(quoteText)})` : `!~ '^(pg_|information_schema$)'`;
  return `
    select n.nspname as schema, c.relname as name, c.relkind in ('v', 'm') as view, ${refusal} as refusal,
      obj_description(c.oid, 'pg_class') as comment,
      (${columnsQuery}) as columns, (${keysQuery}) as keys, (${foreignKeysQuery}) as "foreignKeys"
    from pg_class c join pg_namespace n on n.oid = c.relnamespace
    where c.relkind in ('r', 'p', 'f', 'v', 'm') and c.relname <> '_prisma_migrations' and n.nspname ${chosen}
    order by n.nspname <> 'public', n.nspname, c.relname`;
}

function toColumn(row: PgAttributeRow, types: ReadonlyMap<number, TypeRow>): TableColumn {
  const sqlType = row.sqlType + '[]'.repeat(Math.max(row.dimensions - 1, 0));
  const type = row.dimensions > 1 ? undefined : postgresType(types, row.typeId, row.modifier);
  // The column's own spelling has the modifiers, as in `interval day to second(0)`, unless it names a domain.
  return {
    ...row,
    sqlType,
    type: type?.unsupported && isServedAsText(sqlType) ? { ...type, unsupported: sqlType } : type,
  };
}

function toTable(row: PgClassRow, types: ReadonlyMap<number, TypeRow>): DatabaseTable {
  const keys = row.keys ?? [];
  const columns = (row.columns ?? []).filter(({ readable }) => readable);
  return {
    schema: row.schema,
    name: row.name,
    view: row.view,
    comment: row.comment ?? undefined,
    columns: columns.map((column) => toColumn(column, types)),
    primaryKey: keys.find(({ primary }) => primary)?.columns ?? [],
    uniques: keys.filter(({ primary }) => !primary).map((key) => key.columns),
    foreignKeys: row.foreignKeys ?? [],
  };
}

export async function readPostgres(connection: Connection, scope: SchemaScope): Promise<DatabaseSchema> {
  await connection.run('begin read only');
  const rows = await connection.query<TypeRow>(typesQuery);
  const modelled = new Set(scope.enums?.map(displayName));
  const types = new Map(rows.map((type) => [type.id, { ...type, isModelled: modelled.has(displayName(type)) }]));
  const tables: DatabaseTable[] = [];
  const omissions: Omission[] = [];
  for (const row of await connection.query<PgClassRow>(tablesQuery(scope.schemas))) {
    const subject = displayName(row);
    if (row.refusal) {
      omissions.push({ subject, reason: row.refusal });
      continue;
    }
    tables.push(toTable(row, types));
    for (const { name } of row.columns?.filter(({ readable }) => !readable) ?? []) {
      omissions.push({ subject: `${subject}.${name}`, reason: 'this database user may not read it' });
    }
  }
  const enums = rows.flatMap(({ schema, name, labels }) => (labels ? { schema, name, labels } : []));
  return { tables, enums, omissions };
}
