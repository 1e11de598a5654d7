// Whether the caller may make a list of changes: before any is stored, and for what only stored rows can tell, after.
import type { ActionContext } from '../context/action-context.js';
import { checkObjectPermissions, checkPermissions } from '../context/permissions.js';
import { Conflict, fieldForbidden, PermissionDenied } from '../errors/client.js';
import { message } from '../errors/message.js';
import type { Model } from '../models/metadata.js';
import { groupBy, type Row } from '../models/values.js';
import type { ActionKind } from '../registry/compiled.js';
import { hidesRows } from '../registry/policies.js';
import { countRows } from '../store/aggregate.js';
import { type Change, isRowChange, type RowChange } from '../store/changes.js';
import { byKeys, globalIdentity, testRule } from '../store/lookups.js';

export async function authorize(context: ActionContext, all: readonly Change[]): Promise<void> {
  const changes = all.filter(isRowChange).filter(({ cause }) => cause !== 'internal');
  for (const alike of groupBy(
    changes.filter(({ nested }) => nested),
    ({ model, action }) => `${model.name} ${action}`,
  ))
    await checkChildViewSet(context, alike);
  await checkFieldRules(
    context,
    changes.filter(({ before }) => before),
    ({ before }) => before as Row,
  );
  const relation = changes.find(({ protectedBy }) => protectedBy)?.protectedBy;
  if (relation) throw new Conflict(message('protected', { relation }));
}

/** Checks the rows as an action leaves them. */
export async function authorizeStored(context: ActionContext, stored: readonly RowChange[]): Promise<void> {
  const isLeft = ({ model, after }: RowChange): boolean =>
    context.unit?.events.get(globalIdentity(model, after))?.action !== 'deleted';
  const changes = stored.filter((change) => change.cause === 'request' && isLeft(change));
  await checkFieldRules(
    context,
    changes.filter(({ before }) => !before),
    ({ after }) => after,
  );
  for (const ofModel of groupBy(changes, ({ model }) => model)) await checkVisible(context, ofModel[0].model, ofModel);
}

/** The actions that do what a nested write does to a child, the nearest first. */
const counterparts: Readonly<Record<RowChange['action'], readonly ActionKind[]>> = {
  create: ['create', 'bulkCreate'],
  update: ['partialUpdate', 'update', 'bulkUpdate'],
  delete: ['destroy', 'bulkDestroy'],
  restore: ['restore'],
};

/**
 * Holds a nested write to the permissions and the scope of the child's viewset. Where its viewsets have no such action,
 * only a row that is part of the parent may be written.
 */
async function checkChildViewSet(context: ActionContext, changes: readonly [RowChange, ...RowChange[]]): Promise<void> {
  const [{ model, action: kind }] = changes;
  const resources = [...context.version.resources.values()].filter(({ serializer }) => serializer?.model === model);
  const resource = resources.find(({ actions }) => counterparts[kind].some((name) => actions.has(name)));
  const action = counterparts[kind].map((name) => resource?.actions.get(name)).find(Boolean);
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

async function checkFieldRules(
  context: ActionContext,
  changes: readonly RowChange[],
  rowOf: (change: RowChange) => Row,
): Promise<void> {
  const checks = changes.flatMap((change) => change.fieldRules.map((fieldRule) => ({ ...fieldRule, change })));
  for (const ofRule of groupBy(checks, ({ rule }) => rule)) {
    const [{ rule, change }] = ofRule;
    const results = await testRule(
      context,
      change.model,
      rule,
      ofRule.map((check) => rowOf(check.change)),
    );
    const failed = ofRule[results.indexOf(false)];
    if (failed) throw fieldForbidden(failed.field);
  }
}

/** A write cannot put a row where its policy hides it from the caller. */
async function checkVisible(context: ActionContext, model: Model, changes: readonly RowChange[]): Promise<void> {
  if (!hidesRows({ ...context.policy(model), softDelete: undefined })) return;
  const rows = [...new Map(changes.map(({ after }) => [globalIdentity(model, after), after])).values()];
  const visible = await countRows(context, { model, where: byKeys(model, rows), visibility: 'visibleOrDeleted' });
  if (visible < rows.length) throw new PermissionDenied(message('outsideScope'));
}
