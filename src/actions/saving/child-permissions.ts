// A write that reaches into related rows is no way round what guards them.
import { PermissionDenied } from '../../errors/client.js';
import type { Row } from '../../models/values.js';
import type { Action, ActionKind, RelationField, Resource } from '../../registry/compiled.js';
import type { Step } from '../../registry/conditions.js';
import { permit, permitRow, sessionWithin } from '../admission.js';
import { judgeRows } from '../rows.js';
import type { Session } from '../session.js';
import { forbidden } from '../validation/field-rules.js';

/** What it takes to change a relation's links. */
export type Linkage = Pick<RelationField, 'name' | 'steps' | 'farWriteRules'>;

/** The actions that do what a nested write does to a child, the nearest first. */
const counterparts = {
  create: ['create', 'bulkCreate'],
  change: ['partialUpdate', 'update', 'bulkUpdate'],
  delete: ['destroy', 'bulkDestroy'],
} as const satisfies Record<string, readonly ActionKind[]>;

function firstOffering(resources: readonly Resource[], kinds: readonly string[]): [Resource, Action] | undefined {
  for (const resource of resources) {
    const action = kinds.map((kind) => resource.actions.get(kind)).find(Boolean);
    if (action) return [resource, action];
  }
  return undefined;
}

/**
 * Holds a nested write to the permissions and the scope of the child's viewset. Where its viewsets have no such action,
 * only a row that is part of the parent, as an invoice's line is, may be written.
 */
export async function permitChild(
  session: Session,
  { to: model }: Step,
  deed: keyof typeof counterparts,
  { stored, isPart }: { readonly stored: Row | undefined; readonly isPart: boolean },
): Promise<void> {
  const resources = [...session.version.resources.values()].filter(({ serializer }) => serializer?.model === model);
  const [resource, action] = firstOffering(resources, counterparts[deed]) ?? [];
  if (!resource || !action) {
    if (resources.length > 0 && !isPart) throw new PermissionDenied();
    return;
  }
  const asChild = sessionWithin(session, { resource: resource.name, name: action.name, writes: true });
  await permit(asChild, action);
  if (!stored) return;
  if (resource.scope && (await judgeRows(asChild, model, resource.scope, [stored])).includes(false))
    throw new PermissionDenied();
  await permitRow(asChild, action, stored);
}

/** Linking or unlinking a row writes its own end of the relation, so the write rules of that end hold. */
export async function permitLinks(session: Session, linkage: Linkage, rows: readonly Row[]): Promise<void> {
  const [step] = linkage.steps as [Step];
  for (const rule of linkage.farWriteRules) {
    if ((await judgeRows(session, step.to, rule, rows)).includes(false)) throw forbidden(linkage);
  }
}
