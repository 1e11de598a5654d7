import type { Model } from '../../models/metadata.js';
import type { ConstraintFailure, Executor } from '../database/contracts.js';

/** A constraint lists its plain columns. Those inside expressions are known only as what its index depends on. */
const COLUMNS_OF_CONSTRAINT = `select coalesce(json_agg(a.attname), '[]')::text
  from pg_catalog.pg_class t
  join pg_catalog.pg_namespace n on n.oid = t.relnamespace
  join pg_catalog.pg_attribute a on a.attrelid = t.oid
  where n.nspname = $1 and t.relname = $2 and (
    exists (select from pg_catalog.pg_constraint c where c.conrelid = t.oid and c.conname = $3 and a.attnum = any(c.conkey))
    or exists (
      select from pg_catalog.pg_class i join pg_catalog.pg_depend d on d.classid = i.tableoid and d.objid = i.oid
      where i.relnamespace = n.oid and i.relname = $3 and d.refobjid = t.oid and d.refobjsubid = a.attnum))`;

export async function constraintColumns(
  executor: Executor,
  { table }: Model,
  { schema, name }: ConstraintFailure,
): Promise<string[]> {
  return JSON.parse(
    await executor.queryText({ sql: COLUMNS_OF_CONSTRAINT, parameters: [schema ?? null, table, name ?? null] }),
  );
}
