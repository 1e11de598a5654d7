// A nested write is no way round the viewset of its child.
import type { ActionContext } from '../context/action-context.js';
import { checkObjectPermissions, checkPermissions } from '../context/permissions.js';
import { PermissionDenied } from '../errors/client.js';
import { groupBy } from '../models/values.js';
import type { ActionKind, Resource } from '../registry/compiled.js';
import type { RowChange } from '../store/changes.js';
import { testRule } from '../store/lookups.js';

/** The actions that make each kind of change, the nearest first. */
export const actionsByChange: Readonly<Record<RowChange['action'], readonly ActionKind[]>> = {
  create: ['create', 'bulkCreate'],
  update: ['partialUpdate', 'update', 'bulkUpdate'],
  delete: ['destroy', 'bulkDestroy'],
  restore: ['restore'],
};

export async function checkChildViewSets(context: ActionContext, changes: readonly RowChange[]): Promise<void> {
  const children = changes.filter(({ nested }) => nested);
  for (const alike of groupBy(children, ({ model, action }) => `${model.name} ${action}`))
    await checkViewSet(context, alike);
}

/** Rows that are served under their parents alone are written there alone, or a parent's permissions would be gone round. */
function isReachable({ topLevel, parents }: Resource, { nested }: RowChange): boolean {
  return (
    topLevel || parents.some(({ field: { steps } }) => steps.length === 1 && steps[0]?.relation.name === nested?.under)
  );
}

/** Where the child's viewsets have no such action, only a row that is part of the parent may be written. */
async function checkViewSet(context: ActionContext, changes: readonly [RowChange, ...RowChange[]]): Promise<void> {
  const [{ model, action: change }] = changes;
  const kinds = actionsByChange[change];
  const resources = [...context.version.resources.values()].filter(({ serializer }) => serializer?.model === model);
  const offering = resources.filter(({ actions }) => kinds.some((kind) => actions.has(kind)));
  const reachable = offering.filter((one) => changes.every((child) => isReachable(one, child)));
  if (offering.length > 0 && reachable.length === 0) throw new PermissionDenied();
  // A singleton speaks for one row, so the viewset of them all comes first.
  const resource = reachable.find(({ singleton }) => !singleton) ?? reachable[0];
  const action = kinds.map((kind) => resource?.actions.get(kind)).find(Boolean);
  if (!resource || !action) {
    if (resources.length > 0 && changes.some(({ nested }) => !nested?.isPart)) throw new PermissionDenied();
    return;
  }
  const asChild = context.fork({ resource: resource.name, action: action.name, writes: true });
  await checkPermissions(asChild, action);
  const rows = changes.flatMap(({ before }) => (before ? [before] : []));
  if (resource.scope && (await testRule(asChild, model, resource.scope, rows)).includes(false))
    throw new PermissionDenied();
  for (const row of rows) await checkObjectPermissions(asChild, action, row);
}
