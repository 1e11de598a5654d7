import { SEARCH_PREFIX } from '../../search/indexes.js';
import type { Catalogue, StoredObject, StoredTable } from '../catalogue.js';
import type { Connection } from '../connection.js';

const isOwn = `n.nspname !~ '^(pg_|information_schema$)'`;
const idOf = (name: string): string =>
  `case when n.nspname = current_schema() then '' else n.nspname || '.' end || ${name}`;

const relations = `relation as (
  select c.*, ${idOf('c.relname')} as id, format('%I.%I', n.nspname, c.relname) as source
  from pg_class c join pg_namespace n on n.oid = c.relnamespace
  where ${isOwn} and c.relname !~ '^_prisma_migrations'
)`;

function columnNames(table: string, numbers: string): string {
  return `array(select a.attname::text from unnest(${numbers}) with ordinality as k(number, place)
    join pg_attribute a on a.attrelid = ${table} and a.attnum = k.number order by k.place)`;
}

// Without statistics, a lock is the only sign that rows were written.
const version = `(select string_agg(concat_ws(':', part.oid, part.relfilenode,
    case when current_setting('track_counts')::boolean
      then pg_stat_get_xact_tuples_updated(part.oid) + pg_stat_get_xact_tuples_deleted(part.oid)
      else (select count(*) from pg_locks
        where pid = pg_backend_pid() and relation = part.oid and mode = 'RowExclusiveLock') end), ',' order by part.oid)
  from pg_class part where part.oid = any(r.oid || array(select relid::oid from pg_partition_tree(r.oid) where r.relkind = 'p')))`;

const tables = `with ${relations}
  select r.id, case when r.relkind = 'r' then 'only ' else '' end || r.source as source, ${version} as version,
    coalesce((select json_agg(json_build_object('name', attname, 'type', format_type(atttypid, atttypmod), 'identity', attnum)
      order by attnum) from pg_attribute where attrelid = r.oid and attnum > 0 and not attisdropped), '[]') as columns,
    coalesce((select ${columnNames('r.oid', 'conkey')} from pg_constraint where conrelid = r.oid and contype = 'p'), '{}') as key
  from relation r where r.relkind in ('r', 'p') and not r.relispartition order by r.id`;

const attributes = `relation r join pg_attribute a on a.attrelid = r.oid and a.attnum > 0 and not a.attisdropped
  and r.relkind in ('r', 'p') and not r.relispartition`;

/** Each selects a kind, a name, a table, columns, a definition, and whether it is a constraint. */
const objectQueries = [
  `select case when i.indisprimary then 'primary key' when i.indisunique then 'unique' else 'index' end, x.relname::text, r.id,
    case when i.indexprs is null and i.indpred is null then ${columnNames('r.oid', '(i.indkey::int2[])[0:i.indnkeyatts - 1]')} end,
    concat_ws(' ', substring(pg_get_indexdef(x.oid) from ' USING .*'), case when not i.indimmediate then 'deferrable' end),
    exists (select from pg_constraint where conindid = x.oid and contype in ('p', 'u', 'x'))
  from pg_index i join relation r on r.oid = i.indrelid join pg_class x on x.oid = i.indexrelid where not x.relispartition
    and x.relname !~ '^${SEARCH_PREFIX}'`,
  `select case contype when 'f' then 'foreign key' when 'c' then 'check' else 'exclusion' end, conname, r.id,
    case when contype = 'f' then ${columnNames('r.oid', 'conkey')} end,
    regexp_replace(pg_get_constraintdef(k.oid), ' NOT VALID$', ''), true
  from pg_constraint k join relation r on r.oid = conrelid where contype in ('f', 'c', 'x') and conislocal and conparentid = 0`,
  `select 'trigger', tgname, r.id, null, pg_get_triggerdef(t.oid) || ' ' || tgenabled::text, false
  from pg_trigger t join relation r on r.oid = tgrelid where not tgisinternal and tgparentid = 0`,
  `select 'view', r.id, null, null, concat_ws(' ', r.relname, r.relkind, r.reloptions, pg_get_viewdef(r.oid)), false
  from relation r where relkind in ('v', 'm')`,
  `select 'foreign table', r.id, null, null, r.id, false from relation r where relkind = 'f'`,
  `select 'rule', rulename, r.id, null, pg_get_ruledef(w.oid), false
  from pg_rewrite w join relation r on r.oid = ev_class where rulename <> '_RETURN'`,
  `select 'policy', polname, r.id, null, concat_ws(' ', polcmd, polpermissive, polroles,
    pg_get_expr(polqual, polrelid), pg_get_expr(polwithcheck, polrelid)), false
  from pg_policy join relation r on r.oid = polrelid`,
  `select 'row security', null, r.id, null, relforcerowsecurity::text, false from relation r where relrowsecurity`,
  `select 'statistics', stxname, r.id, null, stxname, false from pg_statistic_ext join relation r on r.oid = stxrelid`,
  `select 'function', ${idOf('proname')}, null, null, proname || ' ' || pronargs, false
  from pg_proc p join pg_namespace n on n.oid = pronamespace where ${isOwn}
    and not exists (select from pg_depend where classid = 'pg_proc'::regclass and objid = p.oid and deptype = 'e')`,
  `select case when attgenerated = '' then 'default' else 'generation' end, null, r.id, array[attname::text],
    pg_get_expr(adbin, adrelid), false from ${attributes} join pg_attrdef on adrelid = r.oid and adnum = attnum`,
  `select 'not null', null, r.id, array[attname::text], '', false from ${attributes} where attnotnull`,
  `select 'collation', null, r.id, array[attname::text], attcollation::regcollation::text, false
  from ${attributes} join pg_type t on t.oid = atttypid where attcollation <> typcollation`,
  `select 'domain', null, r.id, array[attname::text], typname::text, false
  from ${attributes} join pg_type t on t.oid = atttypid where typtype = 'd'`,
];

const objects = `with ${relations}
  select * from (${objectQueries.join(' union all ')}) as o(kind, name, "table", columns, definition, "isConstraint")`;

export interface Sequence {
  readonly source: string;
  readonly name: string;
  readonly table: string | null;
  readonly column: string | null;
  readonly step: string;
  readonly isReadable: boolean;
  readonly isOwned: boolean;
}

export function readSequences(connection: Connection): Promise<Sequence[]> {
  return connection.query(`with ${relations}
    select s.source, s.id as name, r.id as table, a.attname as column, seqincrement::text as step,
      has_table_privilege(s.oid, 'select') and has_schema_privilege(s.relnamespace, 'usage') as "isReadable",
      pg_has_role(s.relowner, 'usage') as "isOwned"
    from relation s join pg_sequence on seqrelid = s.oid
    left join pg_depend d on d.classid = 'pg_class'::regclass and d.objid = s.oid and d.deptype in ('a', 'i')
      and d.refclassid = 'pg_class'::regclass
    left join relation r on r.oid = d.refobjid
    left join pg_attribute a on a.attrelid = r.oid and a.attnum = d.refobjsubid`);
}

async function sequenceObjects(connection: Connection): Promise<StoredObject[]> {
  const sequences = await readSequences(connection);
  const reads = sequences.flatMap(({ source, step, isReadable }, index) => {
    const next = `(last_value::numeric + is_called::int * (${step})::numeric) * sign((${step})::numeric)`;
    return isReadable ? `select ${index} as index, (${next})::text as position from ${source}` : [];
  });
  const rows =
    reads.length > 0 ? await connection.query<{ index: number; position: string }>(reads.join(' union all ')) : [];
  const positions = new Map(rows.map(({ index, position }) => [index, position]));
  return sequences.map(({ name, table, column, step }, index) => ({
    kind: 'sequence',
    position: positions.get(index),
    ...(table && column ? { table, columns: [column], definition: step } : { name, definition: `${name} ${step}` }),
  }));
}

export async function readCatalogue(connection: Connection): Promise<Catalogue> {
  const [current] = await connection.query<{ schema: string }>('select current_schema() as schema');
  const found = await connection.query<StoredObject>(objects);
  return {
    schema: current?.schema,
    tables: await connection.query<StoredTable>(tables),
    objects: [
      ...found.map((row) => ({
        ...row,
        name: row.name ?? undefined,
        table: row.table ?? undefined,
        columns: row.columns ?? undefined,
      })),
      ...(await sequenceObjects(connection)),
    ],
  };
}
