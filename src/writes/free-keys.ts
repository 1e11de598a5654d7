// Whether unique values are free. Writers who each read an index page and then insert into it would all conflict, so a
// write asks beside its transaction, and makes sure inside it only once its own rows are stored.
import type { ActionContext } from '../context/action-context.js';
import type { Model } from '../models/metadata.js';
import type { Row } from '../models/values.js';
import type { UniqueRule } from '../registry/compiled.js';
import { all, not } from '../registry/conditions.js';
import type { RowChange } from '../store/changes.js';
import { staleRead } from '../store/database/failures.js';
import { byColumns, byKeys, findByColumns } from '../store/lookups.js';
import type { RowSet } from '../store/query.js';
import { hasRows } from '../store/read.js';
import { identityOf } from '../store/stored.js';

const visibilityOf = ({ countsDeleted }: UniqueRule): RowSet['visibility'] => (countsDeleted ? 'all' : 'live');

/** Whether no committed row is in the set. It is false wherever that cannot be asked beside the transaction. */
export async function seemsEmpty(context: ActionContext, rows: RowSet): Promise<boolean> {
  const { executor, unit } = context;
  if (!executor.beside || unit?.saves !== 0) return false;
  return !(await hasRows(context.fork().runOn(executor.beside, unit), rows));
}

export async function seemFree(
  context: ActionContext,
  model: Model,
  rule: UniqueRule,
  keys: readonly Row[],
): Promise<boolean> {
  const { unit } = context;
  const only = keys.length === 1 && identityOf(rule.columns, keys[0] as Row);
  if (unit?.saves === 0 && unit.foundFree.get(rule) === only) return true;
  const isFree = await seemsEmpty(context, {
    model,
    where: byColumns(rule.columns, keys, 'collation'),
    visibility: visibilityOf(rule),
  });
  if (isFree && only !== false) unit?.foundFree.set(rule, only);
  return isFree;
}

/** Returns the function that gives the rows which hold one of the keys under the rule. */
export async function findHolders(
  context: ActionContext,
  model: Model,
  rule: UniqueRule,
  keys: readonly Row[],
): Promise<(key: Row) => Row[]> {
  if (keys.length === 0) return () => [];
  if (!(await seemFree(context, model, rule, keys)))
    return findByColumns(context, { model, visibility: visibilityOf(rule) }, rule.columns, keys, 'collation');
  context.unit?.freeKeys.push({ model, rule, keys });
  return () => [];
}

const takesKey = ({ columns }: UniqueRule, { action, before, after }: RowChange): boolean =>
  !before || action === 'restore' || identityOf(columns, before) !== identityOf(columns, after);

/** Has the write run again if another row holds a key that seemed free. */
export function confirmFreeKeys(context: ActionContext): void {
  const { unit } = context;
  for (const { model, rule, keys } of unit?.freeKeys.splice(0) ?? []) {
    const own = (unit?.stored ?? []).filter((change) => change.model === model && takesKey(rule, change));
    const rows = own.map(({ after }) => after);
    // A constraint of the database has vouched for the keys that were stored.
    const vouched = new Set(rule.countsDeleted ? rows.map((row) => identityOf(rule.columns, row)) : []);
    const open = keys.filter((key) => !vouched.has(identityOf(rule.columns, key)));
    if (open.length === 0) continue;
    const where = all([
      byColumns(rule.columns, open, 'collation'),
      rows.length > 0 ? not(byKeys(model, rows)) : undefined,
    ]);
    unit?.beforeCommit(
      hasRows(context, { model, where, visibility: visibilityOf(rule) }).then((isTaken) => {
        if (isTaken) throw staleRead();
      }),
    );
  }
}
