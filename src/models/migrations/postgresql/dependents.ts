import { type Connection, quoteText } from '../connection.js';

/** Something that PostgreSQL wants out of the way before a column's type changes. */
export interface Dependent {
  readonly drop: string;
  readonly create: string;
}

function triggers(condition: string): string {
  return `select format('drop trigger %I on %s', tgname, tgrelid::regclass) as drop,
    concat_ws(';', pg_get_triggerdef(t.oid), case when tgenabled <> 'O' then format('alter table %s %s trigger %I', tgrelid::regclass,
      case tgenabled when 'D' then 'disable' when 'R' then 'enable replica' else 'enable always' end, tgname) end) as create
  from pg_trigger t where not tgisinternal and tgparentid = 0 and ${condition}`;
}

const role = (oid: string): string => `case when ${oid} = 0 then 'public' else ${oid}::regrole::text end`;

function grants(acl: string, columns: string): string {
  return `(select string_agg(format('grant %s %s on %s to %s %s', privilege_type, ${columns}, c.oid::regclass, ${role('grantee')},
    case when is_grantable then 'with grant option' end), ';') from aclexplode(${acl}))`;
}

// The new view may have been given default privileges that the old one lacked.
const revokeAll = `format('do %L', format($do$ declare holder text; begin
  for holder in select distinct ${role('grantee')} from pg_class, aclexplode(relacl) where oid = %1$L::regclass and grantee <> relowner
  loop execute format('revoke all on %%s from %%s', %1$L, holder); end loop; end $do$, c.oid::regclass))`;

const createView = `concat_ws(';',
  format('create %s %s %s as %s %s', kind, c.oid::regclass, 'with (' || array_to_string(reloptions, ',') || ')',
    rtrim(pg_get_viewdef(c.oid), ';'), case when not relispopulated then 'with no data' end),
  format('alter %s %s owner to %s', kind, c.oid::regclass, relowner::regrole),
  format('comment on %s %s is %L', kind, c.oid::regclass, obj_description(c.oid, 'pg_class')),
  ${revokeAll}, ${grants('relacl', `''`)},
  (select string_agg(concat_ws(';', ${grants('attacl', `format('(%I)', attname)`)},
    format('comment on column %s.%I is %L', c.oid::regclass, attname, col_description(c.oid, attnum))), ';')
    from pg_attribute where attrelid = c.oid and attnum > 0),
  (select string_agg(format('alter view %s alter %I set default %s', c.oid::regclass, attname, pg_get_expr(adbin, adrelid)), ';')
    from pg_attrdef join pg_attribute on attrelid = adrelid and attnum = adnum where adrelid = c.oid),
  (select string_agg(pg_get_indexdef(indexrelid), ';') from pg_index where indrelid = c.oid),
  (select string_agg("create", ';') from (${triggers('tgrelid = c.oid')}) as own))`;

/** The views, triggers and policies that use a column, in the order in which to drop them. */
export async function dependentsOf(connection: Connection, table: string, column: string): Promise<Dependent[]> {
  const users = (catalogue: string): string => `select objid from pg_depend
    join pg_attribute on attrelid = refobjid and attnum = refobjsubid
    where classid = '${catalogue}'::regclass and refclassid = 'pg_class'::regclass
      and refobjid = ${quoteText(table)}::regclass and attname = ${quoteText(column)}`;
  const policies = `select format('drop policy %I on %s', polname, polrelid::regclass) as drop,
    format('create policy %I on %s as %s for %s to %s %s %s', polname, polrelid::regclass,
      case when polpermissive then 'permissive' else 'restrictive' end,
      case polcmd when 'r' then 'select' when 'a' then 'insert' when 'w' then 'update' when 'd' then 'delete' else 'all' end,
      (select string_agg(${role('holder')}, ',') from unnest(polroles) as holder),
      'using (' || pg_get_expr(polqual, polrelid) || ')', 'with check (' || pg_get_expr(polwithcheck, polrelid) || ')') as create
    from pg_policy where oid in (${users('pg_policy')})`;
  const views = `with recursive used(view, level) as (
      select ev_class, 1 from pg_rewrite where rulename = '_RETURN' and oid in (${users('pg_rewrite')})
      union select ev_class, level + 1 from used
      join pg_depend on refobjid = view and refclassid = 'pg_class'::regclass and classid = 'pg_rewrite'::regclass
      join pg_rewrite w on w.oid = objid and rulename = '_RETURN' and ev_class <> view where level < 100
    )
    select format('drop %s %s', kind, c.oid::regclass) as drop, ${createView} as create
    from (select view, max(level) as level from used group by view) as u join pg_class c on c.oid = u.view,
      lateral (select case relkind when 'm' then 'materialized view' else 'view' end as kind) as k
    order by level desc`;
  return [
    ...(await connection.query<Dependent>(`${triggers(`t.oid in (${users('pg_trigger')})`)} union all ${policies}`)),
    ...(await connection.query<Dependent>(views)),
  ];
}
